#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include "base/text.h"

namespace rtugate {

struct CsvRow {
  /// Where it starts in the file, counted from 1.
  int line = 0;
  /// Trimmed, with one blank for each run of blanks, line breaks and control characters.
  Strings cells;
  /// A quotation mark opens a cell and does not close it. The row is then only its first line, and has no cells.
  bool has_open_quote = false;
  /// A line break inside quotes is followed by what looks like another row.
  bool may_hide_rows = false;
};

/// The first `most` rows that are not empty. Cells past the 256th are joined into one.
std::vector<CsvRow> csv_rows(std::string_view text, char separator, std::size_t most);

}  // namespace rtugate
