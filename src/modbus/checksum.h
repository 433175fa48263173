#pragma once

#include "base/bytes.h"

namespace rtugate {

/// CRC-16 as in Modbus RTU, which sends the low byte first.
std::uint16_t crc16(ByteView bytes);
std::uint8_t sum8(ByteView bytes);
/// The two's complement of the sum: the LRC of Modbus ASCII.
std::uint8_t negated_sum8(ByteView bytes);
std::uint8_t xor8(ByteView bytes);

}  // namespace rtugate
