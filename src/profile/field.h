#pragma once

#include <optional>
#include <string>

#include "base/result.h"
#include "base/text.h"

namespace rtugate {

/// How one value is spelled in a text frame, such as `dec5 sign=+-`.
struct FieldFormat {
  enum class Kind {
    dec,      ///< decimal digits
    hex,      ///< hex digits
    number,   ///< digits with a decimal point
    text,     ///< printable characters
    choice,   ///< one of a few words
    byte,     ///< one raw byte
    word_le,  ///< two raw bytes, low one first
    word_be,  ///< two raw bytes, high one first
  };
  Kind kind = Kind::text;
  /// Digits for `dec` and `hex`, characters for `number` and `text`; 0 for any.
  int width = 0;
  /// If not empty, one of these comes first. `-` is negative, and the first of the others is written for positive.
  std::string signs;
  /// For `number`: how many digits there must be; 0 for any.
  int digits = 0;
  /// For `number`, the digits after the point; for `dec`, `least_decimals` digits are after an implied one.
  int least_decimals = 0;
  int most_decimals = 9;
  bool doubled = false;
  bool blank_padded = false;
  bool twos_complement = false;
  bool exponent = false;
  Strings choices;

  std::size_t shortest() const;
  std::size_t longest() const;
  bool has_fixed_size() const { return kind == Kind::choice || shortest() == longest(); }
  /// Whether `byte` can occur in it at all.
  bool may_hold(std::uint8_t byte) const;
};

/// A field as it was found in a frame.
struct Reading {
  std::string text;
  std::optional<double> number;
  /// The number as if it had no decimal point, and the digits after that point.
  double digits = 0;
  int decimals = 0;
};

/// A value to be spelled. A field of words takes the text and a numeric field the number.
struct Spelling {
  std::optional<double> number;
  std::optional<std::string> text;
};

Result<FieldFormat> parse_field_format(std::string_view description);

/// Nothing unless all of `text` is a sound instance of the format.
std::optional<Reading> read_field(const FieldFormat& format, std::string_view text);

/// Nothing if the format cannot hold the value exactly.
std::optional<std::string> write_field(const FieldFormat& format, const Spelling& value);

}  // namespace rtugate
