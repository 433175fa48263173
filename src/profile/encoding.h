#pragma once

#include <optional>
#include <string>

#include "modbus/pdu.h"

namespace rtugate {

enum class PointType { bit, int16, uint16, int32, uint32, float32, string };

/// The order in which the bytes of the value ABCD lie in the registers. `abcd` is high word first.
enum class WordOrder { abcd, cdab, badc, dcba };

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
  bool operator==(const Encoding&) const = default;
};

/// The number in the registers, before scale and offset.
double decode_raw(const Encoding& encoding, const Words& words);
double decode(const Encoding& encoding, const Words& words);
/// Without the padding.
std::string decode_string(const Encoding& encoding, const Words& words);

/// Rounds to the nearest count. Nothing if the value does not fit: it is never wrapped or clipped.
std::optional<Words> encode(const Encoding& encoding, double value);
/// For a value that is written to an instrument: nothing if it would have to be rounded.
std::optional<Words> encode_exactly(const Encoding& encoding, double value);
std::optional<Words> encode_string(const Encoding& encoding, std::string_view text);

/// Equal but for the rounding of a float32.
bool nearly_equal(double left, double right);

}  // namespace rtugate
