#pragma once

#include <optional>
#include <string>

#include "base/text.h"
#include "modbus/pdu.h"
#include "profile/number.h"

namespace rtugate {

enum class PointType { bit, int16, uint16, int32, uint32, float32, string, int64, uint64, float64, bcd16, bcd32 };

/// The order in which the bytes of the value ABCD lie in the registers. `abcd` is high word first. Of four
/// registers, `cdab` turns all four round, and `badc` swaps the bytes in each.
enum class WordOrder { abcd, cdab, badc, dcba };

/// In the order of the enumeration.
const Strings& type_names();
/// Those of the enumeration, and then `high-first` and `low-first`.
const Strings& word_order_names();
std::optional<PointType> point_type_named(std::string_view name);
std::optional<WordOrder> parse_word_order(std::string_view name);
bool is_float(PointType type);
bool is_bcd(PointType type);
std::string to_string(PointType type);
std::string to_string(WordOrder order);

/// How a value lies in registers: value = register × scale + offset.
struct Encoding {
  PointType type = PointType::int16;
  WordOrder order = WordOrder::abcd;
  double scale = 1;
  double offset = 0;
  /// The characters of a string, two to a register.
  int length = 0;
  /// The part of one register that holds the value; with no `bit_count`, all of it.
  int first_bit = 0;
  int bit_count = 0;

  int size() const;
  std::uint16_t mask() const;
  bool is_scaled() const { return scale != 1 || offset != 0; }
  /// Four registers of one number.
  bool is_64_bit() const { return type != PointType::string && size() == 4; }
  bool operator==(const Encoding&) const = default;
};

/// The number in the registers, before scale and offset. Not a number for a BCD digit above 9.
double decode_raw(const Encoding& encoding, const Words& words);
double decode(const Encoding& encoding, const Words& words);
/// The same two with every digit of a 64-bit count.
Number decode_count(const Encoding& encoding, const Words& words);
Number decode_number(const Encoding& encoding, const Words& words);
/// A value of this type with only the digits that mean something.
std::string number_text(const Encoding& encoding, const Number& value);
/// Without the padding.
std::string decode_string(const Encoding& encoding, const Words& words);

/// Rounds to the nearest count. Nothing if the value does not fit: it is never wrapped or clipped. A count
/// from 2^53 on is refused too, since a double may have lost its last digits; `encode_number` takes those.
std::optional<Words> encode(const Encoding& encoding, double value);
std::optional<Words> encode_number(const Encoding& encoding, const Number& value);
/// For a value that is written to an instrument: nothing if it would have to be rounded.
std::optional<Words> encode_number_exactly(const Encoding& encoding, const Number& value);
std::optional<Words> encode_string(const Encoding& encoding, std::string_view text);

/// Equal but for the rounding of a float32.
bool nearly_equal(double left, double right);
/// Equal as far as a value of this type can tell.
bool same_number(const Encoding& encoding, const Number& left, const Number& right);

}  // namespace rtugate
