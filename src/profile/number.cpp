#include "profile/number.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <utility>

#include "base/text.h"

namespace rtugate {
namespace {

constexpr int kMostPlaces = 22;

std::optional<int> places_in(double factor) {
  double power = 1;
  for (int places = 0; places <= kMostPlaces; ++places, power *= 10) {
    if (factor == power) return places;
    if (factor == 1 / power) return -places;
  }
  return std::nullopt;
}

std::optional<std::uint64_t> unsigned_in(std::string_view digits, int base) {
  std::uint64_t value = 0;
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value, base);
  return error == std::errc{} && end == digits.data() + digits.size() ? std::optional{value} : std::nullopt;
}

}  // namespace

Number::Number(double value) : value_(value) {
  if (!(std::abs(value) < kFirstDoubtfulCount) || value != std::round(value)) return;
  digits_ = static_cast<std::uint64_t>(std::abs(value));
  for (; *digits_ != 0 && *digits_ % 10 == 0; ++exponent_) *digits_ /= 10;
}

Number Number::decimal(std::uint64_t digits, int exponent, bool is_negative) {
  if (digits == 0) return {};
  for (; digits % 10 == 0; ++exponent) digits /= 10;
  Number number;
  number.value_ =
      exponent == 0 ? static_cast<double>(digits) : parse_number(fmt::format("{}e{}", digits, exponent)).value_or(NAN);
  if (is_negative) number.value_ = -number.value_;
  number.digits_ = digits;
  number.exponent_ = exponent;
  return number;
}

Number Number::whole(std::uint64_t magnitude, bool is_negative) { return decimal(magnitude, 0, is_negative); }

std::optional<Number> Number::parse(std::string_view text) {
  std::string digits = lower_case(trimmed(text));
  const bool is_negative = digits.starts_with('-');
  if (is_negative || digits.starts_with('+')) digits.erase(0, 1);
  if (digits.starts_with("0x")) {
    const auto bits = unsigned_in(std::string_view{digits}.substr(2), 16);
    return bits ? std::optional{whole(*bits, is_negative)} : std::nullopt;
  }
  const auto nearest = parse_number(text);
  if (!nearest) return std::nullopt;
  std::int64_t exponent = 0;
  if (const std::size_t mark = digits.find('e'); mark != std::string::npos) {
    exponent = std::clamp<std::int64_t>(parse_integer(digits.substr(mark + 1)).value_or(0), INT32_MIN, INT32_MAX);
    digits.resize(mark);
  }
  if (const std::size_t point = digits.find('.'); point != std::string::npos) {
    digits.erase(point, 1);
    exponent -= static_cast<std::int64_t>(digits.size() - point);
  }
  for (; digits.size() > 1 && digits.back() == '0'; ++exponent) digits.pop_back();
  const auto exact = unsigned_in(digits, 10);
  if (exact && std::abs(exponent) <= kMostPlaces) return decimal(*exact, static_cast<int>(exponent), is_negative);
  Number rounded{*nearest};
  rounded.digits_.reset();
  return rounded;
}

std::optional<std::uint64_t> Number::magnitude() const {
  if (!digits_) return std::nullopt;
  std::uint64_t count = *digits_;
  for (int place = 0; place < exponent_; ++place) {
    if (count > UINT64_MAX / 10) return std::nullopt;
    count *= 10;
  }
  for (int place = exponent_; place < 0; ++place) count = count / 10 + (place == -1 && count % 10 >= 5 ? 1 : 0);
  return count;
}

Number Number::times(double factor) const {
  if (factor == 1) return *this;
  const auto places = digits_ ? places_in(factor) : std::nullopt;
  return places ? decimal(*digits_, exponent_ + *places, value_ < 0) : Number{value_ * factor};
}

Number Number::over(double divisor) const {
  if (divisor == 1) return *this;
  const auto places = digits_ ? places_in(divisor) : std::nullopt;
  return places ? decimal(*digits_, exponent_ - *places, value_ < 0) : Number{value_ / divisor};
}

std::string Number::text(int precision) const {
  if (!digits_) return precision == 0 ? fmt::format("{}", value_) : fmt::format("{:.{}g}", value_, precision);
  std::string digits = std::to_string(*digits_);
  const auto places = static_cast<std::size_t>(std::abs(exponent_));
  if (exponent_ >= 0) {
    digits.append(places, '0');
  } else {
    if (digits.size() <= places) digits.insert(0, places + 1 - digits.size(), '0');
    digits.insert(digits.size() - places, ".");
  }
  return (value_ < 0 ? "-" : "") + digits;
}

std::partial_ordering Number::operator<=>(const Number& other) const {
  if (value_ != other.value_ || !digits_ || !other.digits_) return value_ <=> other.value_;
  const auto rank = [](const Number& number) {
    const std::string digits = std::to_string(*number.digits_);
    return std::pair{std::ssize(digits) + number.exponent_, digits};
  };
  return value_ < 0 ? rank(other) <=> rank(*this) : rank(*this) <=> rank(other);
}

}  // namespace rtugate
