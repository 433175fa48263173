#include "profile/encoding.h"

#include <fmt/core.h>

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

Words split_words(std::uint64_t bits, const Encoding& encoding) {
  Words words(static_cast<std::size_t>(encoding.size()));
  for (auto word = words.rbegin(); word != words.rend(); ++word, bits >>= 16U) *word = static_cast<std::uint16_t>(bits);
  return reordered(words, encoding);
}

std::uint64_t joined_words(const Words& words, const Encoding& encoding) {
  std::uint64_t bits = 0;
  for (const std::uint16_t word : reordered(words, encoding)) bits = bits << 16U | word;
  return bits;
}

// The largest count, and how far below zero the smallest lies.
std::pair<std::uint64_t, std::uint64_t> count_limits(const Encoding& encoding) {
  if (encoding.bit_count > 0) return {(1U << encoding.bit_count) - 1, 0};
  if (encoding.type == PointType::bit) return {1, 0};
  if (is_bcd(encoding.type)) return {encoding.size() == 1 ? 9999 : 99999999, 0};
  const std::uint64_t ones = UINT64_MAX >> (64 - 16 * encoding.size());
  if (encoding.type == PointType::int16 || encoding.type == PointType::int32 || encoding.type == PointType::int64)
    return {ones / 2, ones / 2 + 1};
  return {ones, 0};
}

double from_bcd(std::uint64_t bits) {
  double count = 0;
  for (double worth = 1; bits != 0; bits >>= 4U, worth *= 10) {
    if ((bits & 0xFU) > 9) return NAN;
    count += worth * static_cast<double>(bits & 0xFU);
  }
  return count;
}

std::uint64_t to_bcd(std::uint64_t count) { return count == 0 ? 0 : to_bcd(count / 10) << 4U | count % 10; }

std::optional<Words> words_of_count(const Encoding& encoding, const Number& count) {
  const auto magnitude = count.magnitude();
  const bool is_negative = count.value() < 0;
  const auto [above, below] = count_limits(encoding);
  if (!magnitude || *magnitude > (is_negative ? below : above)) return std::nullopt;
  if (is_bcd(encoding.type)) return split_words(to_bcd(*magnitude), encoding);
  return split_words((is_negative ? 0 - *magnitude : *magnitude) << encoding.first_bit, encoding);
}

bool is_64_bit_count(const Encoding& encoding) { return encoding.is_64_bit() && !is_float(encoding.type); }

}  // namespace

const Strings& type_names() {
  static const Strings names = {"bit",    "int16", "uint16", "int32",   "uint32", "float32",
                                "string", "int64", "uint64", "float64", "bcd16",  "bcd32"};
  return names;
}

const Strings& word_order_names() {
  static const Strings names = {"abcd", "cdab", "badc", "dcba", "high-first", "low-first"};
  return names;
}

std::optional<PointType> point_type_named(std::string_view name) {
  const auto found = std::ranges::find(type_names(), name);
  if (found == type_names().end()) return std::nullopt;
  return static_cast<PointType>(found - type_names().begin());
}

std::optional<WordOrder> parse_word_order(std::string_view name) {
  const auto found = std::ranges::find(word_order_names(), name);
  if (found == word_order_names().end()) return std::nullopt;
  return static_cast<WordOrder>((found - word_order_names().begin()) % 4);
}

bool is_float(PointType type) { return type == PointType::float32 || type == PointType::float64; }
bool is_bcd(PointType type) { return type == PointType::bcd16 || type == PointType::bcd32; }

std::string to_string(PointType type) { return type_names().at(static_cast<std::size_t>(type)); }

std::string to_string(WordOrder order) { return word_order_names().at(static_cast<std::size_t>(order)); }

int Encoding::size() const {
  switch (type) {
    case PointType::string:
      return (length + 1) / 2;
    case PointType::int64:
    case PointType::uint64:
    case PointType::float64:
      return 4;
    case PointType::int32:
    case PointType::uint32:
    case PointType::float32:
    case PointType::bcd32:
      return 2;
    default:
      return 1;
  }
}

std::uint16_t Encoding::mask() const {
  return static_cast<std::uint16_t>(bit_count == 0 ? 0xFFFF : ((1 << bit_count) - 1) << first_bit);
}

double decode_raw(const Encoding& encoding, const Words& words) {
  if (encoding.bit_count > 0) return (words[0] & encoding.mask()) >> encoding.first_bit;
  const std::uint64_t bits = joined_words(words, encoding);
  switch (encoding.type) {
    case PointType::int16:
      return static_cast<std::int16_t>(bits);
    case PointType::int32:
      return static_cast<std::int32_t>(bits);
    case PointType::int64:
      return static_cast<double>(static_cast<std::int64_t>(bits));
    case PointType::float32:
      return std::bit_cast<float>(static_cast<std::uint32_t>(bits));
    case PointType::float64:
      return std::bit_cast<double>(bits);
    case PointType::bcd16:
    case PointType::bcd32:
      return from_bcd(bits);
    default:
      return static_cast<double>(bits);
  }
}

double decode(const Encoding& encoding, const Words& words) {
  return decode_raw(encoding, words) * encoding.scale + encoding.offset;
}

Number decode_count(const Encoding& encoding, const Words& words) {
  const double raw = decode_raw(encoding, words);
  if (!is_64_bit_count(encoding)) return raw;
  const std::uint64_t bits = joined_words(words, encoding);
  return Number::whole(raw < 0 ? 0 - bits : bits, raw < 0);
}

Number decode_number(const Encoding& encoding, const Words& words) {
  if (!is_64_bit_count(encoding) || encoding.offset != 0) return decode(encoding, words);
  return decode_count(encoding, words).times(encoding.scale);
}

std::string number_text(const Encoding& encoding, const Number& value) {
  if (encoding.type == PointType::float64 && !encoding.is_scaled()) return value.text();
  if (encoding.is_64_bit()) return value.text(15);
  // A float32 has seven digits, and a scale of 0.1 leaves noise far behind.
  const int digits = encoding.type == PointType::float32 ? 7 : 12;
  return fmt::format("{:.12g}", parse_number(fmt::format("{:.{}g}", value.value(), digits)).value_or(value.value()));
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
  if (encoding.type == PointType::float64) return split_words(std::bit_cast<std::uint64_t>(raw + 0.0), encoding);
  return words_of_count(encoding, std::round(raw));
}

std::optional<Words> encode_number(const Encoding& encoding, const Number& value) {
  if (is_64_bit_count(encoding) && encoding.offset == 0) {
    const Number count = value.over(encoding.scale);
    if (count.is_exact()) return words_of_count(encoding, count);
  }
  return encode(encoding, value.value());
}

std::optional<Words> encode_number_exactly(const Encoding& encoding, const Number& value) {
  auto words = encode_number(encoding, value);
  if (!words) return std::nullopt;
  Number held = decode_number(encoding, *words);
  // A large float64 stands for the digits that it is printed with.
  if (encoding.type == PointType::float64 && value.is_whole())
    held = Number::parse(number_text(encoding, held)).value_or(held);
  // Beyond this, the noise of a double could hide a part of a count.
  constexpr double kMostCalculatedCounts = 1e14;
  if (is_64_bit_count(encoding) && !(held.is_exact() && value.is_exact()) &&
      (!encoding.is_scaled() || std::abs(value.value() / encoding.scale) > kMostCalculatedCounts))
    return std::nullopt;
  return same_number(encoding, held, value) ? words : std::nullopt;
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

bool same_number(const Encoding& encoding, const Number& left, const Number& right) {
  if (!encoding.is_64_bit()) return nearly_equal(left.value(), right.value());
  if (left.is_exact() && right.is_exact()) return left == right;
  const double largest = std::max({std::abs(left.value()), std::abs(right.value()), std::abs(encoding.offset)});
  // Only working out a scale or an offset leaves noise.
  const double noise = encoding.is_scaled() ? 2 * largest * std::numeric_limits<double>::epsilon() : 0;
  return std::abs(left.value() - right.value()) <= noise;
}

}  // namespace rtugate
