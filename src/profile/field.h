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
    bin,      ///< binary digits
    number,   ///< digits with a decimal point
    text,     ///< printable characters
    word,     ///< printable characters, up to the next delimiter
    bytes,    ///< any bytes
    letter,   ///< one character that stands for an address
    choice,   ///< one of a few words
    byte,     ///< one raw byte
    word_le,  ///< two raw bytes, low one first
    word_be,  ///< two raw bytes, high one first
    long_le,  ///< four raw bytes, low one first
    long_be,  ///< four raw bytes, high one first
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
  bool lower_case = false;
  /// Its 32 bits are a float32.
  bool holds_float = false;
  char decimal_mark = '.';
  /// The least digits of the exponent when it is written; 0 if there is none.
  int exponent = 0;
  /// It may be empty or blank.
  bool is_optional = false;
  Strings choices;

  std::size_t shortest() const;
  std::size_t longest() const;
  bool has_fixed_size() const { return kind == Kind::choice || shortest() == longest(); }
  bool is_text() const {
    return kind == Kind::text || kind == Kind::word || kind == Kind::bytes || kind == Kind::choice;
  }
  bool is_decimal() const { return kind == Kind::dec || kind == Kind::number; }
  /// How many raw bytes it is; 0 if it is spelled in characters.
  std::size_t raw_size() const;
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
  /// The text is the number in decimal digits.
  bool is_decimal = false;
  /// An optional field that holds nothing.
  bool is_empty = false;
  /// A record whose value does not fit its format, or a placeholder.
  bool is_unfit = false;
};

/// A value to be spelled. A field of words takes the text and a numeric field the number.
struct Spelling {
  std::optional<double> number;
  std::optional<std::string> text;
  /// The number did not come from a float32, so none of its digits is a rounding error.
  bool is_exact = false;
};

/// Text with `<CR>` or `<8A>` in it and no fields, as bytes.
Result<Bytes> parse_spelled(std::string_view text);
/// The same for a word, in which a `<` that names no byte stands for itself.
std::string unspelled(std::string_view word);

Result<FieldFormat> parse_field_format(std::string_view description);

/// Nothing unless all of `text` is a sound instance of the format.
std::optional<Reading> read_field(const FieldFormat& format, std::string_view text);

/// Whether `text` stands where a number of that format would, to say that there is none, as `--.-` does.
bool is_placeholder(const FieldFormat& format, std::string_view text);
/// How many characters at the start of `text` could be part of one.
std::size_t placeholder_reach(std::string_view text);

/// Nothing if the format cannot hold the value exactly.
std::optional<std::string> write_field(const FieldFormat& format, const Spelling& value);

}  // namespace rtugate
