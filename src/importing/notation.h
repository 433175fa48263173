#pragma once

#include <span>

#include "importing/columns.h"

namespace rtugate {

/// Finds out how the columns write their addresses, numbers, scales and access. What the user must settle goes to
/// `questions`.
void learn_notation(Columns& columns, std::span<const Row> rows, bool has_commas_between_cells,
                    const ImportSettings& settings, Strings& questions);

}  // namespace rtugate
