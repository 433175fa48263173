#pragma once

#include "profile/field.h"

namespace rtugate {

/// How the checksum of a text frame is worked out.
struct CheckRule {
  enum class Kind { sum, negated_sum, inverted_sum, exclusive_or, crc };
  Kind kind = Kind::sum;
  int bits = 8;
  std::uint32_t initial = 0;
  /// For a CRC, as its catalogue entry gives them.
  std::uint32_t polynomial = 0, final_xor = 0;
  bool is_reflected = false;
  /// Applied to the result, in this order.
  std::uint32_t mask = UINT32_MAX, added = 0, set_bits = 0;
  /// A byte of the result that is one of these is raised by one.
  Bytes avoided;
};

struct Check {
  CheckRule rule;
  FieldFormat spelling;
};

/// What follows `check:` in a pattern, such as `negsum byte mask=0x7F`.
Result<Check> parse_check(std::string_view description);

unsigned checksum(const CheckRule& rule, ByteView bytes);

}  // namespace rtugate
