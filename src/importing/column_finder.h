#pragma once

#include <span>

#include "importing/columns.h"

namespace rtugate {

/// Gives each column its role, by its heading and the `rows` below it. What the user must settle goes to `questions`.
Columns find_columns(Strings headings, std::span<const Row> rows, const ImportSettings& settings, Strings& questions);

}  // namespace rtugate
