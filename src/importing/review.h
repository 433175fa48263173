#pragma once

#include <vector>

#include "importing/listed_point.h"
#include "importing/remarks.h"
#include "importing/settings.h"

namespace rtugate {

/// What only shows between points. Drops those that overlap or have lost their power of ten, makes the names unique,
/// and warns of what was assumed.
void review_points(std::vector<ListedPoint>& points, const ImportSettings& settings, Remarks& remarks);

}  // namespace rtugate
