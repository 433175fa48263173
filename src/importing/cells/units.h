#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/result.h"

namespace rtugate {

/// What makers put into the cell for the unit.
struct ListedUnit {
  std::string unit;
  /// As in `0.1 V`.
  std::optional<double> scale;
  /// What is no unit, such as `0=Off;1=On`.
  std::string remark;
};

/// Whether a name or a note has something like `(0.1 V)` or `Hz*100` in it.
bool speaks_of_scale(std::string_view text);

/// `mark` is the decimal mark of the list, if that is known.
Result<ListedUnit> unit_in(std::string_view cell, std::optional<char> mark);

}  // namespace rtugate
