#pragma once

#include <optional>

#include "profile/profile.h"

namespace rtugate {

/// A point, and what else its row has said.
struct ListedPoint {
  Point point;
  int line = 0;
  /// The title that it stands under, as a name.
  std::string section;
  /// Of the point that holds its power of ten, if the row gives that in place of a name.
  std::optional<int> exponent_address;
  /// An array, or a block of the gateway's own map, is this many points in a row.
  int repeats = 1;
  /// Neither the list nor the user said it.
  bool assumes_table = false;
  bool assumes_word_order = false;
  /// It is unsigned only by a word such as WORD, or by `--type` for all rows.
  bool may_be_signed = false;
  /// A byte that has its register to itself.
  bool is_lone_byte = false;
  Strings warnings;
};

}  // namespace rtugate
