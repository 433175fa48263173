#include "cli/support/table.h"

#include <algorithm>

namespace rtugate {
namespace {

std::size_t width_of(const std::string& cell) {
  return static_cast<std::size_t>(
      std::count_if(cell.begin(), cell.end(), [](char byte) { return (low_byte(byte) & 0xC0U) != 0x80; }));
}

}  // namespace

std::string as_table(std::vector<Strings> rows) {
  std::vector<std::size_t> widths(rows.empty() ? 0 : rows[0].size());
  for (Strings& row : rows) {
    for (std::size_t n = 0; n < widths.size(); ++n) {
      row[n] = without_controls(row[n]);
      widths[n] = std::max(widths[n], width_of(row[n]));
    }
  }
  std::string text;
  for (const Strings& row : rows) {
    std::string line;
    for (std::size_t n = 0; n < widths.size(); ++n) line += row[n] + std::string(widths[n] - width_of(row[n]) + 2, ' ');
    text += line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
  }
  return text;
}

}  // namespace rtugate
