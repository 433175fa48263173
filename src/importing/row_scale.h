#pragma once

#include <optional>

#include "importing/columns.h"
#include "profile/profile.h"

namespace rtugate {

/// Gives a point that has its type what its registers are worth: scale, offset, unit and range.
std::optional<Failure> read_scale(const Row& row, const Columns& columns, const ImportSettings& settings, Point& point);

}  // namespace rtugate
