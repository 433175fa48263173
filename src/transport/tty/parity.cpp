#include "transport/tty/parity.h"

#include <bit>

namespace rtugate {
namespace {

constexpr unsigned kSevenBits = 0x7F;

std::uint8_t with_parity_bit(std::uint8_t byte, Parity parity) {
  const unsigned character = byte & kSevenBits;
  const bool is_odd = std::popcount(character) % 2 == 1;
  return static_cast<std::uint8_t>(is_odd == (parity == Parity::odd) ? character : character | 0x80U);
}

}  // namespace

Bytes with_parity_bits(ByteView characters, Parity parity) {
  Bytes bytes = copy_of(characters);
  for (std::uint8_t& byte : bytes) byte = with_parity_bit(byte, parity);
  return bytes;
}

void check_parity_bits(std::span<std::uint8_t> bytes, Parity parity) {
  for (std::uint8_t& byte : bytes)
    byte = static_cast<std::uint8_t>(byte == with_parity_bit(byte, parity) ? byte & kSevenBits : 0U);
}

}  // namespace rtugate
