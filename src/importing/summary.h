#pragma once

#include "importing/columns.h"
#include "importing/listed_point.h"
#include "importing/remarks.h"

namespace rtugate {

/// Which columns were used for what, and which were not.
Strings describe_columns(const Columns& columns);
/// A point of each kind that a list can get wrong, to hold against the instrument's display.
std::string what_to_compare(const std::vector<ListedPoint>& points);
/// One line for each remark, in the form `FILE:LINE: text`. Equal remarks share one, which names all their lines.
Strings remark_lines(const std::string& file, const Remarks& remarks);

}  // namespace rtugate
