#include "importing/files/csv.h"

#include <algorithm>
#include <optional>

namespace rtugate {
namespace {

void skip_blanks(std::string_view& text) { text.remove_prefix(std::min(text.find_first_not_of(' '), text.size())); }

// Leaves `text` at the separator or line break after the cell.
std::optional<std::string_view> take_cell(std::string_view& text, char separator, std::string& unquoted) {
  skip_blanks(text);
  if (!text.starts_with('"')) {
    std::size_t end = 0;
    while (end < text.size() && text[end] != separator && text[end] != '\n') ++end;
    const std::string_view cell = text.substr(0, end);
    text.remove_prefix(end);
    return cell;
  }
  unquoted.clear();
  while (text.starts_with('"')) {
    const std::size_t end = text.find('"', 1);
    if (end == std::string_view::npos) return std::nullopt;
    unquoted += text.substr(1, end - 1);
    text.remove_prefix(end + 1);
    if (text.starts_with('"')) unquoted += '"';
  }
  skip_blanks(text);
  if (!text.empty() && text[0] != separator && text[0] != '\n') return std::nullopt;
  return unquoted;
}

// Leaves `text` at the line break after the row.
Row take_row(std::string_view& text, char separator) {
  Row row;
  const std::string_view start = text;
  std::string unquoted;
  while (const auto cell = take_cell(text, separator, unquoted)) {
    if (const std::size_t last_line = cell->rfind('\n'); last_line != std::string_view::npos) {
      const std::string_view rest = cell->substr(last_line);
      row.may_hide_rows |=
          std::count(rest.begin(), rest.end(), separator) >= std::max(std::ssize(row.cells), std::ptrdiff_t{2});
    }
    if (row.cells.size() <= kMostCells) row.cells.emplace_back();
    if (!cell->empty()) row.cells.back() += on_one_line(*cell);
    if (text.empty() || text[0] == '\n') return row;
    text.remove_prefix(1);
  }
  const std::string_view line = start.substr(0, start.find('\n'));
  text = start.substr(line.size());
  return {.cells = {on_one_line(line)}, .has_open_quote = true};
}

}  // namespace

std::vector<Row> csv_rows(std::string_view text, char separator, std::size_t most) {
  std::vector<Row> rows;
  for (int line = 1; !text.empty() && rows.size() < most; ++line) {
    // Spreadsheets may save a million empty rows, so these are passed over without being cut into cells.
    std::size_t blank = 0;
    while (blank < text.size() && (text[blank] == separator || text[blank] == ' ')) ++blank;
    if (blank == text.size()) break;
    if (text[blank] == '\n') {
      text.remove_prefix(blank + 1);
      continue;
    }
    const std::string_view before = text;
    Row row = take_row(text, separator);
    row.line = line;
    line += static_cast<int>(std::count(before.begin(), before.end() - std::ssize(text), '\n'));
    if (!text.empty()) text.remove_prefix(1);
    if (row.filled() > 0) rows.push_back(std::move(row));
  }
  return rows;
}

}  // namespace rtugate
