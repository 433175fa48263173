#pragma once

#include "importing/entries.h"
#include "importing/listed_point.h"

namespace rtugate {

Result<ListedPoint> read_row(const Entry& entry, const Columns& columns, const ImportSettings& settings);

}  // namespace rtugate
