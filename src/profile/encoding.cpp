#include "profile/encoding.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <limits>

namespace rtugate {
namespace {

// Its own inverse, so it serves both ways.
Words reordered(Words words, const Encoding& encoding) {
  if (encoding.type == PointType::bit || encoding.bit_count > 0) return words;
  if (encoding.order == WordOrder::badc || encoding.order == WordOrder::dcba) {
    for (std::uint16_t& word : words) word = static_cast<std::uint16_t>(word << 8U | word >> 8U);
  }
  if (encoding.type != PointType::string && (encoding.order == WordOrder::cdab || encoding.order == WordOrder::dcba)) {
    std::reverse(words.begin(), words.end());
  }
  return words;
}

Words split_words(std::uint32_t bits, const Encoding& encoding) {
  if (encoding.size() == 1) return reordered({static_cast<std::uint16_t>(bits)}, encoding);
  return reordered({static_cast<std::uint16_t>(bits >> 16U), static_cast<std::uint16_t>(bits)}, encoding);
}

std::pair<double, double> count_limits(const Encoding& encoding) {
  if (encoding.bit_count > 0) return {0, (1 << encoding.bit_count) - 1};
  switch (encoding.type) {
    case PointType::int16:
      return {INT16_MIN, INT16_MAX};
    case PointType::uint16:
      return {0, UINT16_MAX};
    case PointType::int32:
      return {INT32_MIN, INT32_MAX};
    case PointType::uint32:
      return {0, UINT32_MAX};
    default:
      return {0, 1};
  }
}

}  // namespace

std::string to_string(PointType type) {
  constexpr std::array kNames = {"bit", "int16", "uint16", "int32", "uint32", "float32", "string"};
  return kNames.at(static_cast<std::size_t>(type));
}

std::string to_string(WordOrder order) {
  constexpr std::array kNames = {"abcd", "cdab", "badc", "dcba"};
  return kNames.at(static_cast<std::size_t>(order));
}

int Encoding::size() const {
  if (type == PointType::string) return (length + 1) / 2;
  return type == PointType::int32 || type == PointType::uint32 || type == PointType::float32 ? 2 : 1;
}

std::uint16_t Encoding::mask() const {
  return static_cast<std::uint16_t>(bit_count == 0 ? 0xFFFF : ((1 << bit_count) - 1) << first_bit);
}

double decode_raw(const Encoding& encoding, const Words& words) {
  if (encoding.bit_count > 0) return (words[0] & encoding.mask()) >> encoding.first_bit;
  std::uint32_t bits = 0;
  for (const std::uint16_t word : reordered(words, encoding)) bits = bits << 16U | word;
  switch (encoding.type) {
    case PointType::int16:
      return static_cast<std::int16_t>(bits);
    case PointType::int32:
      return static_cast<std::int32_t>(bits);
    case PointType::float32:
      return std::bit_cast<float>(bits);
    default:
      return bits;
  }
}

double decode(const Encoding& encoding, const Words& words) {
  return decode_raw(encoding, words) * encoding.scale + encoding.offset;
}

std::string decode_string(const Encoding& encoding, const Words& words) {
  Bytes bytes;
  for (const std::uint16_t word : reordered(words, encoding)) append_word(bytes, word);
  while (!bytes.empty() && (bytes.back() == 0 || bytes.back() == ' ')) bytes.pop_back();
  return std::string{text_of(bytes)};
}

std::optional<Words> encode(const Encoding& encoding, double value) {
  const double raw = (value - encoding.offset) / encoding.scale;
  if (!std::isfinite(raw) || encoding.type == PointType::string) return std::nullopt;
  if (encoding.type == PointType::float32) {
    if (std::abs(raw) > std::numeric_limits<float>::max()) return std::nullopt;
    return split_words(std::bit_cast<std::uint32_t>(static_cast<float>(raw + 0.0)), encoding);  // No minus zero.
  }
  const double count = std::round(raw);
  const auto [least, most] = count_limits(encoding);
  if (count < least || count > most) return std::nullopt;
  return split_words(static_cast<std::uint32_t>(static_cast<std::int64_t>(count)) << encoding.first_bit, encoding);
}

std::optional<Words> encode_exactly(const Encoding& encoding, double value) {
  auto words = encode(encoding, value);
  return words && nearly_equal(decode(encoding, *words), value) ? words : std::nullopt;
}

std::optional<Words> encode_string(const Encoding& encoding, std::string_view text) {
  if (std::ssize(text) > encoding.length) return std::nullopt;
  Words words(static_cast<std::size_t>(encoding.size()));
  Bytes bytes = bytes_of(text);
  bytes.resize(2 * words.size());
  for (std::size_t n = 0; n < words.size(); ++n) words[n] = word_at(bytes, 2 * n);
  return reordered(words, encoding);
}

bool nearly_equal(double left, double right) {
  const double largest = std::max(std::abs(left), std::abs(right));
  // Two whole numbers are told apart however large they are.
  if (left == std::round(left) && right == std::round(right)) return left == right;
  return std::abs(left - right) <= largest * std::numeric_limits<float>::epsilon() + 1e-12;
}

}  // namespace rtugate
