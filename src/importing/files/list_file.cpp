#include "importing/files/list_file.h"

#include <fmt/core.h>

#include "importing/cells/names.h"
#include "importing/files/csv.h"
#include "importing/files/decoding.h"
#include "importing/files/workbook.h"
#include "importing/headings.h"

namespace rtugate {
namespace {

constexpr std::size_t kMostTitleRows = 100;

// How much sense the first rows make as the start of a list; 0 for none.
std::size_t sense_in(std::span<const Row> rows, const ImportSettings& settings) {
  std::size_t best = 0;
  for (const Row& row : rows.first(std::min(rows.size(), kMostTitleRows))) {
    best = std::max(best, known_headings(row, settings) * kMostCells * 2);
    if (fits_numbered_columns(row, settings)) best = std::max(best, row.cells.size());
  }
  return best;
}

Result<Sheet> sheet_of_text(const std::string& bytes, const ImportSettings& settings) {
  if (!settings.sheet.empty()) return Failure{"--sheet is for an .xlsx workbook, and this is none"};
  const auto text = decode_list(bytes, settings.encoding);
  if (!text) return text.failure();
  char best = ',';
  std::size_t most_sense = 0;
  for (const char separator : {',', ';', '\t', '|'}) {
    const std::size_t sense = sense_in(csv_rows(text->substr(0, 100'000), separator, kMostTitleRows), settings);
    if (sense > most_sense) std::tie(best, most_sense) = std::pair{separator, sense};
  }
  return Sheet{"", csv_rows(*text, best, kMostRows + 1), best == ','};
}

Result<Sheet> sheet_of_workbook(const std::string& bytes, const ImportSettings& settings) {
  auto workbook = Workbook::open(bytes);
  if (!workbook) return workbook.failure();
  const Strings& names = workbook->sheet_names();
  if (!settings.sheet.empty()) {
    const auto named = std::ranges::find(names, lower_case(settings.sheet), lower_case);
    if (named != names.end()) return workbook->sheet(static_cast<std::size_t>(named - names.begin()));
    return Failure{fmt::format("no sheet is named {}; {}", cited(settings.sheet), suggestion(settings.sheet, names))};
  }
  Sheet list;
  Strings lists;
  Strings all;
  for (std::size_t n = 0; n < names.size(); ++n) {
    auto sheet = workbook->sheet(n);
    if (!sheet || names.size() == 1) return sheet;
    all.push_back(cited(names[n]));
    if (sense_in(sheet->rows, settings) == 0) continue;
    lists.push_back(all.back());
    list = std::move(*sheet);
  }
  if (lists.size() == 1) return list;
  return Failure{"choose a sheet with --sheet: " + joined(lists.empty() ? all : lists, ", ")};
}

}  // namespace

Result<Sheet> sheet_in(const std::string& bytes, const ImportSettings& settings) {
  if (bytes.starts_with("\xD0\xCF\x11\xE0")) {
    return Failure{
        "this is an old .xls workbook, or one with a password; open it in the spreadsheet, and save it as .xlsx or as "
        "CSV, without a password"};
  }
  if (bytes.starts_with("%PDF")) return Failure{"this is a PDF; copy its table into a spreadsheet and save that"};
  auto sheet = bytes.starts_with("PK\x03\x04") ? sheet_of_workbook(bytes, settings) : sheet_of_text(bytes, settings);
  if (sheet && sheet->rows.size() > kMostRows)
    return Failure{"the list has more than 20000 rows, and a profile holds 5000 points; split it"};
  return sheet;
}

}  // namespace rtugate
