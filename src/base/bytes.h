#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/small_vector.h"

namespace rtugate {

/// It has room of its own for a request, and for the reply to a read of up to 11 registers.
using Bytes = SmallVector<std::uint8_t, 32>;
/// For the few places that hold a whole frame for a moment: with room for the longest of Modbus RTU or TCP.
using FrameBuffer = SmallVector<std::uint8_t, 264>;
using ByteView = std::span<const std::uint8_t>;

template <typename Number>
constexpr std::uint8_t low_byte(Number number) {
  return static_cast<std::uint8_t>(number);
}

/// The big-endian word that starts at `offset`.
inline std::uint16_t word_at(ByteView bytes, std::size_t offset) {
  return static_cast<std::uint16_t>(bytes[offset] << 8U | bytes[offset + 1]);
}

inline void append_word(Bytes& bytes, std::size_t word) {
  bytes.push_back(low_byte(word >> 8U));
  bytes.push_back(low_byte(word));
}

void append(Bytes& bytes, ByteView more);
Bytes copy_of(ByteView bytes);
Bytes bytes_of(std::string_view text);
std::string_view text_of(ByteView bytes);
bool same_bytes(ByteView left, ByteView right);
bool begins_with(ByteView bytes, ByteView prefix);

/// 0 to 15 for a hex digit in either case, else -1.
int hex_digit(int character);

/// Pairs of hex digits, with nothing between them.
std::optional<Bytes> from_hex(std::string_view digits);

/// Upper-case hex, with `separator` between bytes.
std::string to_hex(ByteView bytes, std::string_view separator = " ");

}  // namespace rtugate
