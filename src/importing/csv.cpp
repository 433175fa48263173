#include "importing/csv.h"

#include <algorithm>
#include <optional>

namespace rtugate {
namespace {

constexpr std::size_t kMostCells = 256;

std::string on_one_line(std::string_view text) {
  std::string line;
  bool owes_blank = false;
  for (std::size_t n = 0; n < text.size(); ++n) {
    const std::uint8_t byte = low_byte(text[n]);
    const bool is_high_control = byte == 0xC2 && n + 1 < text.size() && low_byte(text[n + 1]) < 0xA0;
    if (is_high_control) ++n;
    if (is_high_control || byte <= ' ' || byte == 0x7F) {
      owes_blank = !line.empty();
      continue;
    }
    if (owes_blank) line += ' ';
    owes_blank = false;
    line += text[n];
  }
  return line;
}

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
CsvRow take_row(std::string_view& text, char separator) {
  CsvRow row;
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
  text = start.substr(std::min(start.find('\n'), start.size()));
  return {.has_open_quote = true};
}

}  // namespace

std::vector<CsvRow> csv_rows(std::string_view text, char separator, std::size_t most) {
  std::vector<CsvRow> rows;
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
    CsvRow row = take_row(text, separator);
    row.line = line;
    line += static_cast<int>(std::count(before.begin(), before.end() - std::ssize(text), '\n'));
    if (!text.empty()) text.remove_prefix(1);
    const auto is_filled = [](const std::string& cell) { return !cell.empty(); };
    if (row.has_open_quote || std::any_of(row.cells.begin(), row.cells.end(), is_filled))
      rows.push_back(std::move(row));
  }
  return rows;
}

}  // namespace rtugate
