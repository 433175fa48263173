#include "modbus/checksum.h"

#include <boost/crc.hpp>
#include <functional>
#include <numeric>

namespace rtugate {

std::uint16_t crc16(ByteView bytes) {
  boost::crc_optimal<16, 0x8005, 0xFFFF, 0, true, true> crc;
  crc.process_bytes(bytes.data(), bytes.size());
  return static_cast<std::uint16_t>(crc.checksum());
}

std::uint8_t sum8(ByteView bytes) { return low_byte(std::accumulate(bytes.begin(), bytes.end(), 0U)); }

std::uint8_t negated_sum8(ByteView bytes) { return low_byte(0U - sum8(bytes)); }

std::uint8_t xor8(ByteView bytes) { return low_byte(std::accumulate(bytes.begin(), bytes.end(), 0U, std::bit_xor{})); }

}  // namespace rtugate
