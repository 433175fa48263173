#pragma once

#include "profile/template.h"

namespace rtugate {

/// A field, some of its bits, or a test of either: `status`, `status bit 6`, `mode is A|B`, `n is 6..8`, `flags has
/// OL`.
struct Selector {
  enum class Test { none, is, is_not, has };

  std::string field;
  int first_bit = 0, bit_count = 0;
  Test test = Test::none;
  Strings words;

  bool is_plain() const { return bit_count == 0 && test == Test::none; }
};

/// `offered` are the names of the fields, which may have blanks in them.
Result<Selector> parse_selector(std::string_view text, const Strings& offered);

/// A test gives 1 or 0. Nothing if the field is missing, or does not hold what it takes to tell.
std::optional<Reading> select(const Selector& selector, const Readings& readings);

}  // namespace rtugate
