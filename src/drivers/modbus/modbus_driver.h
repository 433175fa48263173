#pragma once

#include "drivers/protocols.h"
#include "modbus/dialect.h"

namespace rtugate {

Protocol modbus_rtu_protocol();
Protocol modbus_ascii_protocol();
/// Its frames are those of RTU. The line carries them in Modbus TCP.
Protocol modbus_tcp_protocol();

Dialect dialect_of(const Device& device);

/// Sends `request` as it is, and answers with the reply's PDU.
Exchange rtu_exchange(const Dialect& dialect, ByteView request);

/// A write to every device that speaks `protocol`, answered as one of them would.
Plan broadcast_plan(std::string_view protocol, ByteView request, Duration delay, CrcOrder crc_order);

}  // namespace rtugate
