#pragma once

#include "drivers/protocols.h"
#include "modbus/dialect.h"

namespace rtugate {

Protocol modbus_rtu_protocol();
Protocol modbus_ascii_protocol();
Protocol modbus_tcp_protocol();

Dialect dialect_of(const Device& device);

/// Sends `request` as it is, and answers with the reply's PDU.
Exchange rtu_exchange(const Dialect& dialect, ByteView request);

/// Function 08 with sub-function 00, which a device answers with a copy or with an exception.
Exchange rtu_marker(const Dialect& dialect);

/// What another master awaits of the device, if `frame` is a request to it.
std::optional<Exchange> overheard_exchange(const Device& device, ByteView frame);

/// A write to every device that speaks `protocol`, answered as one of them would.
Plan broadcast_plan(std::string_view protocol, ByteView request, Duration delay, CrcOrder crc_order);

}  // namespace rtugate
