#include "profile/field.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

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
  const auto power = format.exponent > 0 ? take_exponent(text) : 0;
  if (!negative || !power) return std::nullopt;
  std::string digits{text};
  int decimals = format.least_decimals;
  if (format.kind == Spelled::number) {
    const std::size_t point = digits.find(format.decimal_mark);
    decimals = point == std::string::npos ? 0 : static_cast<int>(digits.size() - point - 1);
    if (point != std::string::npos) digits.erase(point, 1);
    if (decimals < format.least_decimals || decimals > format.most_decimals) return std::nullopt;
    if (format.digits != 0 && std::ssize(digits) != format.digits) return std::nullopt;
  }
  if (digits.empty() || digits.size() > kMostDigits || !all_digits(digits)) return std::nullopt;
  const auto whole = static_cast<double>(*parse_integer(digits) * (*negative ? -1 : 1));
  decimals -= *power;
  const double value = decimals < 0 ? whole * std::pow(10.0, -decimals) : whole / std::pow(10.0, decimals);
  return Reading{
      .number = value, .digits = decimals < 0 ? value : whole, .decimals = std::max(decimals, 0), .is_decimal = true};
}

bool is_low_first(const FieldFormat& format) {
  return format.kind == Spelled::word_le || format.kind == Spelled::long_le;
}

// One more than the largest number that it holds without a sign.
std::int64_t span_of(const FieldFormat& format) {
  return std::int64_t{1} << (format.raw_size() > 0 ? 8 * static_cast<int>(format.raw_size()) : 4 * format.width);
}

std::optional<Reading> read_whole(const FieldFormat& format, std::string_view text) {
  std::int64_t value = 0;
  for (std::size_t n = 0; n < text.size(); ++n) {
    const std::uint8_t byte = low_byte(text[is_low_first(format) ? text.size() - 1 - n : n]);
    if (format.raw_size() > 0) {
      value = value * 256 + byte;
    } else if (format.kind == Spelled::letter) {
      value = is_digit(byte) ? byte - '0' : byte;
    } else if (hex_digit(byte) >= 0) {
      value = value * (format.kind == Spelled::bin ? 2 : 16) + hex_digit(byte);
    } else {
      return std::nullopt;
    }
  }
  if (format.holds_float) return Reading{.number = std::bit_cast<float>(static_cast<std::uint32_t>(value))};
  if (format.twos_complement && value >= span_of(format) / 2) value -= span_of(format);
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

bool is_same(double left, double right, bool is_exact) {
  const double tolerance = is_exact ? 1e-15 : std::numeric_limits<float>::epsilon();
  if (!is_exact && left == std::round(left) && right == std::round(right)) return left == right;
  return std::abs(left - right) <= std::max(std::abs(left), std::abs(right)) * tolerance;
}

// The digits of `value` with `decimals` of them after the point, if that loses nothing.
std::optional<std::int64_t> exact_digits(double value, int decimals, bool is_exact) {
  const double shifted = value * std::pow(10.0, decimals);
  if (!(std::abs(shifted) < 1e15) || !is_same(shifted, std::round(shifted), is_exact)) return std::nullopt;
  return static_cast<std::int64_t>(std::round(shifted));
}

std::optional<std::string> sign_for(const FieldFormat& format, bool negative) {
  if (format.signs.empty()) return negative ? "-" : "";
  const std::size_t at = negative ? format.signs.find('-') : format.signs.find_first_not_of('-');
  if (at == std::string::npos) return std::nullopt;
  return format.signs.substr(at, 1);
}

std::optional<std::string> write_decimal(const FieldFormat& format, double value, bool is_exact) {
  std::string power;
  if (format.exponent > 0) {
    // Printing rounds first, so a float32 just below 0.01 gets the power of 0.01.
    const std::string printed = fmt::format("{:.{}e}", value, is_exact ? 14 : 6);
    const std::size_t at = printed.find('e');
    if (at == std::string::npos) return std::nullopt;
    value = parse_number(printed.substr(0, at)).value();
    power = fmt::format("E{:+0{}}", parse_integer(printed.substr(at + 1)).value(), format.exponent + 1);
  }
  const bool has_point = format.kind == Spelled::number;
  int decimals = std::max(format.least_decimals, power.empty() ? 0 : std::min(format.digits - 1, format.most_decimals));
  while (has_point && decimals < format.most_decimals && !exact_digits(value, decimals, is_exact)) ++decimals;
  const auto whole = exact_digits(value, decimals, is_exact);
  const auto sign = whole ? sign_for(format, *whole < 0) : std::nullopt;
  if (!sign) return std::nullopt;
  std::string digits = fmt::format("{:0{}}", std::abs(*whole), has_point ? std::max(format.digits, decimals + 1) : 1);
  if (has_point && decimals > 0)
    digits.insert(digits.size() - static_cast<std::size_t>(decimals), 1, format.decimal_mark);
  digits += power;
  const std::size_t size =
      format.doubled || format.width == 0 ? static_cast<std::size_t>(format.width) : format.longest();
  const std::size_t padding = size - std::min(size, sign->size() + digits.size());
  if (format.blank_padded && format.signs.empty()) return std::string(padding, ' ') + *sign + digits;
  return *sign + std::string(padding, format.blank_padded ? ' ' : '0') + digits;
}

std::optional<std::string> write_whole(const FieldFormat& format, double value, bool is_exact) {
  if (format.holds_float && !(std::abs(value) <= std::numeric_limits<float>::max())) return std::nullopt;
  const auto whole =
      format.holds_float ? std::bit_cast<std::uint32_t>(static_cast<float>(value)) : exact_digits(value, 0, is_exact);
  if (!whole) return std::nullopt;
  const std::int64_t bits = *whole + (format.twos_complement && *whole < 0 ? span_of(format) : 0);
  if (format.kind == Spelled::letter) return std::string(1, static_cast<char>(bits < 10 ? '0' + bits : bits));
  if (format.kind == Spelled::bin) return fmt::format("{:0{}b}", bits, std::max(format.width, 1));
  if (format.kind == Spelled::hex) {
    const std::string digits = fmt::format("{:0{}X}", bits, std::max(format.width, 1));
    return format.lower_case ? lower_case(digits) : digits;
  }
  std::string bytes;
  for (std::size_t n = 0; n < format.raw_size(); ++n) bytes += static_cast<char>(bits >> (8 * n));
  if (!is_low_first(format)) std::reverse(bytes.begin(), bytes.end());
  return bytes;
}

std::optional<std::string> write_words(const FieldFormat& format, const Spelling& value) {
  std::optional<std::string> text = value.text;
  if (!text && value.number) text = write_decimal({.kind = Spelled::number}, *value.number, value.is_exact);
  if (text && text->size() < static_cast<std::size_t>(format.width)) text->resize(format.longest(), ' ');
  return text && read_field(format, *text) ? text : std::nullopt;
}

}  // namespace

std::optional<Reading> read_field(const FieldFormat& format, std::string_view text) {
  if (text.size() < format.shortest() || text.size() > format.longest()) return std::nullopt;
  if (!std::all_of(text.begin(), text.end(), [&](char c) { return format.may_hold(low_byte(c)); })) return std::nullopt;
  if (format.is_optional &&
      (format.kind == Spelled::bytes || format.kind == Spelled::choice ? text : trimmed(text)).empty())
    return Reading{.is_empty = true};
  if (format.width > 0 && text.size() != format.longest()) return std::nullopt;
  const auto bare = format.doubled ? undoubled(text) : std::string{text};
  if (!bare) return std::nullopt;
  std::optional<Reading> reading;
  if (format.is_decimal()) {
    reading = read_decimal(format, *bare);
  } else {
    reading = format.is_text() ? read_words(format, *bare) : read_whole(format, *bare);
  }
  if (reading) reading->text = format.kind == Spelled::bytes ? std::string_view{*bare} : trimmed(*bare);
  return reading;
}

std::size_t placeholder_reach(std::string_view text) {
  return std::min(text.find_first_not_of("-*?#.+ "), text.size());
}

bool is_placeholder(const FieldFormat& format, std::string_view text) {
  const bool is_digits = format.is_decimal() || format.kind == Spelled::hex || format.kind == Spelled::bin;
  return is_digits && (format.width == 0 || text.size() == format.longest()) &&
         placeholder_reach(text) == text.size() && text.find_first_of("-*?#") != std::string_view::npos;
}

std::optional<std::string> write_field(const FieldFormat& format, const Spelling& value) {
  if (format.is_text()) return write_words(format, value);
  std::optional<double> number = value.number;
  if (value.text) {  // A word from a point's map, such as 111111 for "on".
    if (read_field(format, *value.text)) return value.text;
    number = parse_number(*value.text);
  }
  if (!number) return std::nullopt;
  const auto single = format.is_decimal() ? write_decimal(format, *number, value.is_exact)
                                          : write_whole(format, *number, value.is_exact);
  if (!single) return std::nullopt;
  std::string text;
  for (const char character : *single) text.append(format.doubled ? 2 : 1, character);
  // Reading it back catches every way in which a value can be too long, too large or of the wrong sign.
  const auto reading = read_field(format, text);
  if (!reading || !reading->number) return std::nullopt;
  // With an exponent, the digits of a large float32 are rounded though it is a whole number.
  const double ratio = *number == 0 ? 1 + *reading->number : *reading->number / *number;
  if (format.exponent > 0 ? !is_same(ratio, 1, value.is_exact)
                          : !is_same(*reading->number, *number, value.is_exact && !format.holds_float))
    return std::nullopt;
  return text;
}

}  // namespace rtugate
