#pragma once

#include "importing/columns.h"

namespace rtugate {

/// Where a row says that its point lies.
struct Place {
  /// Those that the row leaves possible, the writable one first; none if it names no table.
  std::vector<Table> tables;
  int address = 0;
  /// If the row has an end address or a range.
  std::optional<int> registers;
  /// If the address has one, as in `14.b8`.
  std::optional<int> bit;
};

/// `announced` is the table that a title above the row has named. The settings must have a numbering.
Result<Place> place_of(const Row& row, const Columns& columns, std::optional<Table> announced,
                       const ImportSettings& settings);

/// Another address in the same list, as it is on the wire.
Result<ListedAddress> wire_address(std::string_view cell, const Columns& columns, const ImportSettings& settings,
                                   bool may_be_coil = false);

}  // namespace rtugate
