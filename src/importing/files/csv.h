#pragma once

#include "importing/sheet.h"

namespace rtugate {

/// The first `most` rows that are not empty. Cells past `kMostCells` are joined into one.
std::vector<Row> csv_rows(std::string_view text, char separator, std::size_t most);

}  // namespace rtugate
