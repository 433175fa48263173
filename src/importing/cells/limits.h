#pragma once

#include <optional>
#include <string_view>

#include "profile/encoding.h"

namespace rtugate {

/// A row's minimum and maximum. Some makers give them as the register holds them, and others as they are shown.
struct ListedLimits {
  double least = 0, most = 0;
  /// As `0.00 to 599.00` has.
  bool has_decimals = false;

  /// If they are all that `type` can hold, times a power of ten other than 1: that power.
  std::optional<double> scale_of_full_span(PointType type) const;
  /// Whether `type` can reach them, in either reading. Signs are not looked at.
  bool are_within(PointType type, double scale) const;
};

/// As in `0 to 6553.5`, `-30~10` and `0 W bis 25000 W`.
std::optional<ListedLimits> limits_in(std::string_view cell, std::optional<char> mark);

}  // namespace rtugate
