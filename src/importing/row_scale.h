#pragma once

#include "importing/columns.h"
#include "importing/listed_point.h"

namespace rtugate {

/// Gives a point that has its type a scale, an offset and a unit, and checks them against its minimum and maximum.
std::optional<Failure> read_scale(const Row& row, const Columns& columns, const ImportSettings& settings,
                                  ListedPoint& listed);

}  // namespace rtugate
