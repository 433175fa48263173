#pragma once

#include <algorithm>
#include <string_view>
#include <vector>

#include "base/text.h"

namespace rtugate {

inline constexpr std::size_t kMostRows = 20'000;
inline constexpr std::size_t kMostCells = 256;

/// A row of a register list that is not empty.
struct Row {
  /// Where it starts in the file, or its number in a workbook, counted from 1.
  int line = 0;
  /// Each as `on_one_line` gives it.
  Strings cells;
  /// A quotation mark opens a cell and does not close it. The row is then only its first line, as one cell.
  bool has_open_quote = false;
  /// A line break inside quotes is followed by what looks like another row.
  bool may_hide_rows = false;

  std::string_view text(std::size_t place) const { return place < cells.size() ? cells[place] : std::string_view{}; }
  /// Empty for a dash or the like, and `6` for the `6.0` that some programs save.
  std::string_view value(std::size_t place) const;
  std::ptrdiff_t filled() const {
    return std::ranges::count_if(cells, [](const std::string& cell) { return !cell.empty(); });
  }
};

struct Sheet {
  /// Empty for a text file.
  std::string name;
  /// One more than `kMostRows` at most.
  std::vector<Row> rows;
  /// A spreadsheet puts commas between cells only where they are not its decimal mark.
  bool has_commas_between_cells = false;
};

/// Trimmed, without invisible characters, and with one blank for each run of blanks and control characters.
std::string on_one_line(std::string_view text);

}  // namespace rtugate
