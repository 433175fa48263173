#pragma once

#include <span>

#include "importing/place.h"
#include "importing/remarks.h"

namespace rtugate {

/// A row that stands for a point, with what the rows around it say of it.
struct Entry {
  const Row* row = nullptr;
  Place place;
  /// As the list spells it; empty if it has none.
  std::string name;
  /// The title that it stands under.
  std::string section;
  /// The registers up to the next row of its table.
  std::optional<int> distance;
  /// Another row names a bit of its register.
  bool shares_register = false;
  /// It stands for two rows, the high and the low word, which lie in this order.
  std::optional<WordOrder> pair_order;
  /// It lies just behind the row before, or on it, and says nothing of its own. That row may cover it.
  bool may_continue = false;
};

/// Passes over titles, notes and reserved rows. A title may set `announced`, the table of the rows below it.
std::vector<Entry> entries_of(std::span<const Row> rows, const Columns& columns, std::optional<Table>& announced,
                              const ImportSettings& settings, Remarks& remarks);

/// Fills in what only the neighbours show.
void measure_distances(std::vector<Entry>& entries);

}  // namespace rtugate
