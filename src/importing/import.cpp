#include "importing/import.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "importing/cells/names.h"
#include "importing/cells/numbers.h"
#include "importing/cells/spellings.h"
#include "importing/column_finder.h"
#include "importing/files/list_file.h"
#include "importing/headings.h"
#include "importing/notation.h"
#include "importing/profile_text.h"
#include "importing/review.h"
#include "importing/row_reader.h"
#include "importing/sizes.h"
#include "importing/summary.h"
#include "importing/word_pairs.h"
#include "yaml/source.h"

namespace rtugate {
namespace {

constexpr std::size_t kMostListedPoints = 5000;

Imported refusal_of_list(const std::string& message) { return {"", {{0, message}}}; }

std::string ask_for_numbering(std::span<const Row> rows, const Columns& columns) {
  const auto row = std::ranges::find_if(
      rows, [&](const Row& each) { return each.filled() > 1 && may_be_address(columns.cell(each, Role::address)); });
  if (row == rows.end()) return "say how the list counts its addresses, with --numbering 0, 1 or 4xxxx";
  const std::string_view address = columns.cell(*row, Role::address);
  std::string text =
      fmt::format("say how the list counts its addresses. The first, {} on line {}, is", cited(address), row->line);
  for (const auto& [numbering, option] :
       {std::pair{Numbering::from_zero, "0"}, {Numbering::from_one, "1"}, {Numbering::reference, "4xxxx"}}) {
    const auto read = address_in(address, numbering, columns.has_hex_addresses);
    const std::string table = read && read->table ? " in the table " + to_string(*read->table) : "";
    text += fmt::format("\n  with --numbering {:<7}{}", option,
                        read ? fmt::format("address {} on the wire{}", read->first, table) : "not possible");
  }
  return columns.is_own_map ? text + "\nA map from rtugate takes --numbering 0." : text;
}

class ListReader {
 public:
  ListReader(const Sheet& sheet, const ImportSettings& settings)
      : sheet_(sheet), settings_(settings), announced_(table_announced(sheet.name)) {}

  Imported read() {
    const std::vector<Row>& rows = sheet_.rows;
    const auto is_headings = [&](const Row& row) { return known_headings(row, settings_) > 0; };
    auto start = std::ranges::find_if(
        rows, [&](const Row& row) { return is_headings(row) || fits_numbered_columns(row, settings_); });
    if (start == rows.end()) {
      return refusal_of_list(
          "no row has headings for both the address and the name; give the list's own with --column address=HEADING "
          "--column name=HEADING, or the columns' numbers as in --column address=1 --column name=2");
    }
    for (const Row& row : std::span{rows.begin(), start}) read_title(row);
    while (start != rows.end()) {
      // A printed list repeats its headings on each page, and one of several tables may change them.
      const auto next = std::find_if(start + 1, rows.end(),
                                     [&](const Row& row) { return row.cells != start->cells && is_headings(row); });
      read_part({start, next}, is_headings(*start));
      if (!questions_.empty()) return ask(start->line);
      start = next;
    }
    return finish();
  }

 private:
  bool is_comment(const Row& row) const {
    return row.text(0).starts_with('#') && sheet_.rows[0].text(0).starts_with('#');
  }

  void read_title(const Row& row) {
    const std::string text = joined(row.cells, " ");
    if (speaks_of_word_order(text) && !settings_.word_order && questions_.empty()) {
      questions_.push_back(fmt::format(
          "line {} speaks of the order of the words; add --word-order cdab if the low word is first, or abcd",
          row.line));
    }
    if (is_comment(row)) return;
    const auto is_type = [](const std::string& cell) { return type_named(cell).is_known(); };
    if (std::ranges::any_of(row.cells, may_be_address) && std::ranges::any_of(row.cells, is_type))
      remarks_.push_back({row.line, "it stands above the headings; move it below them"});
    if (const auto table = table_announced(text)) announced_ = table;
  }

  Imported ask(int line) const {
    Imported refused;
    for (const std::string& question : questions_) refused.remarks.push_back({line, question});
    return refused;
  }

  std::pair<Strings, std::vector<Row>> headings_and_rows(std::span<const Row> part, bool has_headings) {
    Strings headings = has_headings ? part[0].cells : Strings{};
    const auto longer = has_headings && part.size() > 1 ? with_second_row(headings, part[1]) : std::nullopt;
    if (longer) headings = *longer;
    std::vector<Row> rows;
    for (const Row& row : part.subspan(longer ? 2 : has_headings ? 1 : 0)) {
      // In a workbook no separator can have cut a cell in two.
      if (!has_headings || !sheet_.name.empty()) headings.resize(std::max(headings.size(), row.cells.size()));
      const bool is_note = is_comment(row) && !row.may_hide_rows && !part[0].text(0).starts_with('#');
      if (is_note) remarks_.push_back({row.line, "this row was taken as a comment, and is no point", true});
      if (!is_note && !(has_headings && row.cells == part[0].cells)) rows.push_back(row);
    }
    return {std::move(headings), std::move(rows)};
  }

  void read_part(std::span<const Row> part, bool has_headings) {
    auto [headings, rows] = headings_and_rows(part, has_headings);
    if (rows.empty()) return;
    Columns columns = find_columns(std::move(headings), rows, settings_, questions_);
    for (const auto& [role, name] : {std::pair{Role::address, "address"}, {Role::name, "name"}}) {
      if (!columns.has(role) && questions_.empty())
        questions_.push_back(fmt::format("say which column has the {0}, with --column {0}=HEADING", name));
    }
    if (!columns.has(Role::address)) return;
    keep_one_device(rows, columns);
    learn_notation(columns, rows, sheet_.has_commas_between_cells, settings_, questions_);
    if (!settings_.numbering) questions_.push_back(ask_for_numbering(rows, columns));
    if (!questions_.empty()) return;
    std::vector<Entry> entries = entries_of(rows, columns, announced_, settings_, remarks_);
    join_word_pairs(entries, columns, settings_, remarks_, questions_);
    measure_distances(entries);
    learn_sizes(columns, entries);
    for (const Entry& entry : entries) read_entry(entry, columns);
    if (points_.size() > kMostListedPoints) questions_ = {"the list has more than 5000 points; split it"};
    for (const std::string& line : describe_columns(columns)) {
      if (!is_listed(summary_, line)) summary_.push_back(line);
    }
  }

  void keep_one_device(std::vector<Row>& rows, const Columns& columns) {
    if (!columns.has(Role::device)) {
      if (settings_.unit)
        questions_.emplace_back("--unit needs a column of devices; name it with --column device=HEADING");
      return;
    }
    const auto unit_of = [&](const Row& row) { return whole_number_in(columns.cell(row, Role::device)); };
    const auto has_address = [&](const Row& row) { return !columns.cell(row, Role::address).empty(); };
    std::set<int> units;
    for (const Row& row : rows) {
      if (const auto unit = unit_of(row); unit && has_address(row)) units.insert(*unit);
    }
    if (settings_.unit ? !units.contains(*settings_.unit) : units.size() > 1) {
      Strings numbers;
      for (const int unit : units) numbers.push_back(std::to_string(unit));
      return questions_.push_back("a profile describes one device; choose it with --unit. These units have points: " +
                                  joined(numbers, ", "));
    }
    std::erase_if(rows, [&](const Row& row) {
      if (unit_of(row)) return !has_address(row) || (settings_.unit && unit_of(row) != settings_.unit);
      const bool is_unclear = units.size() > 1 && has_address(row) && row.filled() > 1;
      if (is_unclear) remarks_.push_back({row.line, "it does not say which of the devices it belongs to"});
      return is_unclear;
    });
  }

  void read_entry(const Entry& entry, const Columns& columns) {
    if (entry.may_continue && !points_.empty() && entry.place.address >= points_.back().point.address &&
        entry.place.address < points_.back().point.range().end())
      return remarks_.push_back({entry.row->line, "this row was taken as a part of the point above it", true});
    const auto listed = read_row(entry, columns, settings_);
    if (!listed) return remarks_.push_back({entry.row->line, listed.error()});
    for (const std::string& warning : listed->warnings) remarks_.push_back({listed->line, warning, true});
    for (int n = 0; n < listed->repeats && points_.size() <= kMostListedPoints; ++n) {
      Point& point = points_.emplace_back(*listed).point;
      point.address += n * point.encoding.size();
      if (listed->repeats > 1) point.name += fmt::format("_{}", n + 1);
    }
  }

  Imported finish() {
    review_points(points_, settings_, remarks_);
    std::ranges::stable_sort(remarks_, {}, [](const Remark& remark) {
      return std::pair{remark.line == 0, remark.line};
    });
    std::vector<int> unread;
    for (const Remark& remark : remarks_) {
      if (!remark.is_warning) unread.push_back(remark.line);
    }
    if (points_.empty()) {
      remarks_.push_back({0, "there is no row below the headings that could be read as a point"});
      return {"", remarks_};
    }
    std::string profile = profile_text(points_, unread, settings_);
    if (profile.size() > kLargestFile)
      return refusal_of_list(
          "the profile would be larger than 1 MiB; split the list, or add --column description=none");
    summary_.insert(summary_.begin(), fmt::format("{} point{}{}.", points_.size(), points_.size() == 1 ? "" : "s",
                                                  sheet_.name.empty() ? "" : " from the sheet " + cited(sheet_.name)));
    if (std::string advice = what_to_compare(points_); !advice.empty()) summary_.push_back(std::move(advice));
    return {std::move(profile), remarks_, summary_};
  }

  const Sheet& sheet_;
  const ImportSettings& settings_;
  /// The table that the latest title has named.
  std::optional<Table> announced_;
  std::vector<ListedPoint> points_;
  Remarks remarks_;
  /// With any, there is no profile.
  Strings questions_;
  Strings summary_;
};

}  // namespace

bool Imported::is_complete() const { return std::ranges::all_of(remarks, &Remark::is_warning); }

Imported import_list(const std::string& bytes, const ImportSettings& settings) {
  const auto sheet = sheet_in(bytes, settings);
  return sheet ? ListReader{*sheet, settings}.read() : refusal_of_list(sheet.error());
}

}  // namespace rtugate
