#include "base/bytes.h"

#include <algorithm>

namespace rtugate {

void append(Bytes& bytes, ByteView more) { bytes.insert(bytes.end(), more.begin(), more.end()); }

Bytes copy_of(ByteView bytes) { return {bytes.begin(), bytes.end()}; }

Bytes bytes_of(std::string_view text) { return {text.begin(), text.end()}; }

std::string_view text_of(ByteView bytes) { return {reinterpret_cast<const char*>(bytes.data()), bytes.size()}; }

bool same_bytes(ByteView left, ByteView right) {
  return std::equal(left.begin(), left.end(), right.begin(), right.end());
}

bool begins_with(ByteView bytes, ByteView prefix) {
  return bytes.size() >= prefix.size() && same_bytes(bytes.first(prefix.size()), prefix);
}

int hex_digit(int character) {
  if (character >= '0' && character <= '9') return character - '0';
  if (character >= 'A' && character <= 'F') return character - 'A' + 10;
  if (character >= 'a' && character <= 'f') return character - 'a' + 10;
  return -1;
}

std::optional<Bytes> from_hex(std::string_view digits) {
  Bytes bytes;
  for (; digits.size() >= 2 && hex_digit(digits[0]) >= 0 && hex_digit(digits[1]) >= 0; digits.remove_prefix(2)) {
    bytes.push_back(low_byte(hex_digit(digits[0]) * 16 + hex_digit(digits[1])));
  }
  return digits.empty() ? std::optional{bytes} : std::nullopt;
}

std::string to_hex(ByteView bytes, std::string_view separator) {
  constexpr std::string_view kDigits = "0123456789ABCDEF";
  std::string text;
  for (const std::uint8_t byte : bytes) {
    if (!text.empty()) text += separator;
    text += kDigits[byte >> 4U];
    text += kDigits[byte & 0xFU];
  }
  return text;
}

}  // namespace rtugate
