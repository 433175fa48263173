#include "profile/field.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "profile/encoding.h"

namespace rtugate {
namespace {

using Spelled = FieldFormat::Kind;

constexpr std::size_t kMostDigits = 15;  // A double holds that many exactly.

bool all_digits(std::string_view text) { return std::all_of(text.begin(), text.end(), is_digit); }

void skip_blanks(std::string_view& text) {
  while (text.starts_with(' ')) text.remove_prefix(1);
}

// Takes the sign and any padding off the front, and says whether the number is negative.
std::optional<bool> take_sign(const FieldFormat& format, std::string_view& text) {
  const bool padded = format.blank_padded || (format.kind == Spelled::number && format.digits == 0);
  const bool optional_sign = format.signs.empty() && (format.kind == Spelled::number || format.width == 0 || padded);
  if (padded && format.signs.empty()) skip_blanks(text);
  if (text.empty()) return std::nullopt;
  const char sign = text.front();
  const bool has_sign = optional_sign ? sign == '+' || sign == '-' : format.signs.find(sign) != std::string::npos;
  if (!has_sign && !format.signs.empty()) return std::nullopt;
  if (has_sign) text.remove_prefix(1);
  if (padded) skip_blanks(text);
  return has_sign && sign == '-';
}

std::optional<int> take_exponent(std::string_view& text) {
  const std::size_t at = text.find_first_of("eE");
  if (at == std::string_view::npos) return 0;
  const std::string_view power = text.substr(at + 1);
  text = text.substr(0, at);
  const auto value = parse_integer(power);
  if (!value || std::abs(*value) > 99 || power.find(' ') != std::string_view::npos) return std::nullopt;
  return static_cast<int>(*value);
}

std::optional<Reading> read_decimal(const FieldFormat& format, std::string_view text) {
  const auto negative = take_sign(format, text);
  const auto power = format.exponent ? take_exponent(text) : 0;
  if (!negative || !power) return std::nullopt;
  std::string digits{text};
  int decimals = format.least_decimals;
  if (format.kind == Spelled::number) {
    const std::size_t point = digits.find('.');
    decimals = point == std::string::npos ? 0 : static_cast<int>(digits.size() - point - 1);
    if (point != std::string::npos) digits.erase(point, 1);
    if (decimals < format.least_decimals || decimals > format.most_decimals) return std::nullopt;
    if (format.digits != 0 && std::ssize(digits) != format.digits) return std::nullopt;
  }
  if (digits.empty() || digits.size() > kMostDigits || !all_digits(digits)) return std::nullopt;
  const auto whole = static_cast<double>(*parse_integer(digits) * (*negative ? -1 : 1));
  return Reading{.number = whole / std::pow(10.0, decimals - *power), .digits = whole, .decimals = decimals};
}

std::optional<Reading> read_whole(const FieldFormat& format, std::string_view text) {
  std::int64_t value = 0;
  for (std::size_t n = 0; n < text.size(); ++n) {
    const std::uint8_t byte = low_byte(text[format.kind == Spelled::word_le ? text.size() - 1 - n : n]);
    value = format.kind == Spelled::hex ? value * 16 + hex_digit(byte) : value * 256 + byte;
  }
  const std::int64_t span = std::int64_t{1} << (4 * format.width);
  if (format.twos_complement && value >= span / 2) value -= span;
  return Reading{.number = static_cast<double>(value), .digits = static_cast<double>(value)};
}

std::optional<Reading> read_words(const FieldFormat& format, std::string_view text) {
  if (format.kind == Spelled::choice && std::count(format.choices.begin(), format.choices.end(), text) == 0) {
    return std::nullopt;
  }
  const std::string_view bare = trimmed(text);
  return bare.empty() || !all_digits(bare) ? Reading{} : read_decimal({.kind = Spelled::dec}, bare).value_or(Reading{});
}

std::optional<std::string> undoubled(std::string_view text) {
  std::string single;
  for (std::size_t n = 0; n + 1 < text.size(); n += 2) {
    if (text[n] != text[n + 1]) return std::nullopt;
    single += text[n];
  }
  return single;
}

// The digits of `value` with `decimals` of them after the point, if that loses nothing.
std::optional<std::int64_t> exact_digits(double value, int decimals) {
  const double shifted = value * std::pow(10.0, decimals);
  if (!(std::abs(shifted) < 1e15) || !nearly_equal(shifted, std::round(shifted))) return std::nullopt;
  return static_cast<std::int64_t>(std::round(shifted));
}

std::optional<std::string> sign_for(const FieldFormat& format, bool negative) {
  if (format.signs.empty()) return negative ? "-" : "";
  const std::size_t at = negative ? format.signs.find('-') : format.signs.find_first_not_of('-');
  if (at == std::string::npos) return std::nullopt;
  return format.signs.substr(at, 1);
}

std::optional<std::string> write_decimal(const FieldFormat& format, double value) {
  const bool has_point = format.kind == Spelled::number;
  int decimals = format.least_decimals;
  while (has_point && decimals < format.most_decimals && !exact_digits(value, decimals)) ++decimals;
  const auto whole = exact_digits(value, decimals);
  const auto sign = whole ? sign_for(format, *whole < 0) : std::nullopt;
  if (!sign) return std::nullopt;
  std::string digits = fmt::format("{:0{}}", std::abs(*whole), has_point ? std::max(format.digits, decimals + 1) : 1);
  if (has_point && decimals > 0) digits.insert(digits.size() - static_cast<std::size_t>(decimals), ".");
  const std::size_t size = format.doubled ? static_cast<std::size_t>(format.width) : format.shortest();
  const std::size_t padding = size - std::min(size, sign->size() + digits.size());
  if (format.blank_padded && format.signs.empty()) return std::string(padding, ' ') + *sign + digits;
  return *sign + std::string(padding, format.blank_padded ? ' ' : '0') + digits;
}

std::optional<std::string> write_whole(const FieldFormat& format, double value) {
  const auto whole = exact_digits(value, 0);
  if (!whole) return std::nullopt;
  if (format.kind == Spelled::hex) {
    const std::int64_t wrap = format.twos_complement && *whole < 0 ? std::int64_t{1} << (4 * format.width) : 0;
    return fmt::format("{:0{}X}", *whole + wrap, std::max(format.width, 1));
  }
  Bytes bytes{low_byte(*whole)};
  if (format.kind != Spelled::byte) bytes.push_back(low_byte(*whole >> 8));
  if (format.kind == Spelled::word_be) std::swap(bytes[0], bytes[1]);
  return std::string{text_of(bytes)};
}

std::optional<std::string> write_words(const FieldFormat& format, const Spelling& value) {
  std::optional<std::string> text = value.text;
  if (!text && value.number) text = write_decimal({.kind = Spelled::number}, *value.number);
  if (text && text->size() < static_cast<std::size_t>(format.width)) text->resize(format.shortest(), ' ');
  return text && read_field(format, *text) ? text : std::nullopt;
}

}  // namespace

std::optional<Reading> read_field(const FieldFormat& format, std::string_view text) {
  if (text.size() < format.shortest() || text.size() > format.longest()) return std::nullopt;
  if (!std::all_of(text.begin(), text.end(), [&](char c) { return format.may_hold(low_byte(c)); })) return std::nullopt;
  const auto bare = format.doubled ? undoubled(text) : std::string{text};
  if (!bare) return std::nullopt;
  std::optional<Reading> reading;
  switch (format.kind) {
    case Spelled::dec:
    case Spelled::number:
      reading = read_decimal(format, *bare);
      break;
    case Spelled::text:
    case Spelled::choice:
      reading = read_words(format, *bare);
      break;
    default:
      reading = read_whole(format, *bare);
  }
  if (reading) reading->text = trimmed(*bare);
  return reading;
}

std::optional<std::string> write_field(const FieldFormat& format, const Spelling& value) {
  if (format.kind == Spelled::text || format.kind == Spelled::choice) return write_words(format, value);
  std::optional<double> number = value.number;
  if (value.text) {  // A word from a point's map, such as 111111 for "on".
    if (read_field(format, *value.text)) return value.text;
    number = parse_number(*value.text);
  }
  if (!number) return std::nullopt;
  const bool is_decimal = format.kind == Spelled::dec || format.kind == Spelled::number;
  const auto single = is_decimal ? write_decimal(format, *number) : write_whole(format, *number);
  if (!single) return std::nullopt;
  std::string text;
  for (const char character : *single) text.append(format.doubled ? 2 : 1, character);
  // Reading it back catches every way in which a value can be too long, too large or of the wrong sign.
  const auto reading = read_field(format, text);
  if (!reading || !nearly_equal(*reading->number, *number)) return std::nullopt;
  return text;
}

}  // namespace rtugate
