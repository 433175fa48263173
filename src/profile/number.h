#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace rtugate {

/// From here on, a double no longer tells a whole number from the next.
inline constexpr double kFirstDoubtfulCount = 9007199254740992.0;

/// A number that keeps all 20 digits of a 64-bit count, which a double cannot.
class Number {
 public:
  Number(double value = 0);
  static Number whole(std::uint64_t magnitude, bool is_negative = false);
  /// Takes what `parse_number` takes, and hex up to 64 bits.
  static std::optional<Number> parse(std::string_view text);

  /// The nearest double.
  double value() const { return value_; }
  /// False for the result of a calculation, and for more digits than 64 bits hold.
  bool is_exact() const { return digits_.has_value(); }
  bool is_whole() const { return is_exact() && exponent_ >= 0; }
  /// Without the sign, rounded to a whole number. Nothing unless it is exact and fits.
  std::optional<std::uint64_t> magnitude() const;
  /// Keeps every digit if the factor is a power of ten.
  Number times(double factor) const;
  Number over(double divisor) const;
  /// Every digit of an exact number, and `precision` digits of another. With 0, as many as give the same double.
  std::string text(int precision = 0) const;

  std::partial_ordering operator<=>(const Number& other) const;
  bool operator==(const Number& other) const { return std::is_eq(*this <=> other); }

 private:
  static Number decimal(std::uint64_t digits, int exponent, bool is_negative);

  double value_ = 0;
  /// Times ten to the `exponent_`. It never ends in a zero.
  std::optional<std::uint64_t> digits_;
  int exponent_ = 0;
};

}  // namespace rtugate
