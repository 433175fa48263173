#pragma once

#include "drivers/protocols.h"

namespace rtugate {

Protocol modbus_rtu_protocol();
Protocol modbus_ascii_protocol();

/// Sends `request` as it is, and answers with the reply's PDU.
Exchange rtu_exchange(Address address, ByteView request, bool strict);

/// A write to every device that speaks `protocol`, answered as one of them would.
Plan broadcast_plan(std::string_view protocol, ByteView request, Duration delay);

}  // namespace rtugate
