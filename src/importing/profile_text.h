#pragma once

#include <string>
#include <vector>

#include "importing/listed_point.h"
#include "importing/settings.h"

namespace rtugate {

/// The points as a profile in YAML, below a comment that says how the list was read.
std::string profile_text(const std::vector<ListedPoint>& points, const std::vector<int>& unread_lines,
                         const ImportSettings& settings);

}  // namespace rtugate
