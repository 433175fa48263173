#pragma once

#include <optional>

#include "importing/columns.h"
#include "profile/profile.h"

namespace rtugate {

struct ListedPoint {
  Point point;
  int line = 0;
  /// A block of the gateway's own map is this many points in a row.
  int repeats = 1;
  /// Neither the list nor the user said it.
  bool assumes_table = false;
  bool assumes_word_order = false;
  Strings warnings;
};

/// `table` is for a row that names none. The settings must have a numbering.
Result<ListedPoint> read_row(const Row& row, const Columns& columns, std::optional<Table> table,
                             const ImportSettings& settings);

}  // namespace rtugate
