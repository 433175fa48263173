#pragma once

#include "importing/entries.h"
#include "importing/listed_point.h"

namespace rtugate {

/// Gives the point its table, address, type, bits and word order.
std::optional<Failure> read_layout(const Entry& entry, const Columns& columns, bool is_read_only,
                                   const ImportSettings& settings, ListedPoint& listed);

}  // namespace rtugate
