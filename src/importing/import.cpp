#include "importing/import.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "importing/addresses.h"
#include "importing/files/list_file.h"
#include "importing/headings.h"
#include "importing/names.h"
#include "importing/numbers.h"
#include "importing/profile_text.h"
#include "importing/spellings.h"
#include "yaml/source.h"

namespace rtugate {
namespace {

constexpr std::size_t kMostListedPoints = 5000;

bool is_reserved(std::string_view name) {
  std::string key = key_of(name);
  key.erase(key.find_last_not_of("0123456789") + 1);
  return is_among(key, "reserved reserve reserviert rsvd spare unused notused reservedforfutureuse");
}

std::string readings_of(std::string_view address, std::string_view name, bool is_hex) {
  std::string text =
      fmt::format("say how the list counts its addresses. Its first row, {} at {}, is", cited(name), cited(address));
  for (const auto& [numbering, option] :
       {std::pair{Numbering::from_zero, "0"}, {Numbering::from_one, "1"}, {Numbering::reference, "4xxxx"}}) {
    const auto read = address_in(address, numbering, is_hex);
    const std::string table = read && read->table ? " in the table " + to_string(*read->table) : "";
    text += fmt::format("\n  with --numbering {:<7}{}", option,
                        read ? fmt::format("address {} on the wire{}", read->first, table) : "not possible");
  }
  return text;
}

class ListReader {
 public:
  ListReader(const ImportSettings& settings, char separator) : settings_(settings), separator_(separator) {}

  Imported read(std::span<const Row> rows) {
    const auto is_headings = [&](const Row& row) { return known_headings(row, settings_) > 0; };
    auto headings = std::find_if(rows.begin(), rows.end(), is_headings);
    for (const Row& row : std::span{rows.begin(), headings}) read_title(row);
    while (headings != rows.end()) {
      // A printed list repeats its headings on each page, and one of several tables may change them.
      const auto next = std::find_if(headings + 1, rows.end(),
                                     [&](const Row& row) { return row.cells != headings->cells && is_headings(row); });
      std::vector<Row> below{headings + 1, next};
      std::erase_if(below, [&](const Row& row) { return row.cells == headings->cells; });
      if (const auto failure = read_part(*headings, below)) return {"", {{headings->line, failure->message}}};
      headings = next;
    }
    return finish();
  }

 private:
  void warn(int line, std::string message) { remarks_.push_back({line, std::move(message), true}); }

  void read_title(const Row& row) {
    const auto is_number = [](const std::string& cell) { return whole_number_in(cell) || cell.starts_with("0x"); };
    const auto is_type = [](const std::string& cell) { return !type_named(cell).choices.empty(); };
    if (std::any_of(row.cells.begin(), row.cells.end(), is_number) &&
        std::any_of(row.cells.begin(), row.cells.end(), is_type))
      remarks_.push_back({row.line, "it stands above the headings; move it below them"});
    if (const auto table = table_announced(joined(row.cells, " "))) announced_ = table;
  }

  std::optional<Failure> read_part(const Row& headings, std::vector<Row>& rows) {
    const auto columns = find_columns(headings, rows, separator_, settings_);
    if (!columns) return columns.failure();
    if (auto failure = keep_one_device(rows, *columns)) return failure;
    if (!settings_.numbering) return ask_for_numbering(rows, *columns);
    if (const Strings unused = columns->unused_headings(); !unused.empty() && !columns->is_own_map)
      warn(headings.line, "these columns are not used: " + joined(unused, ", "));
    for (const Row& row : rows) {
      read_one(row, *columns);
      if (points_.size() > kMostListedPoints) return Failure{"the list has more than 5000 points; split it"};
    }
    return std::nullopt;
  }

  static std::optional<Failure> ask_for_numbering(const std::vector<Row>& rows, const Columns& columns) {
    for (const Row& row : rows) {
      const std::string_view address = columns.cell(row, Role::address);
      const std::string_view name = columns.cell(row, Role::name);
      if (address.empty() || name.empty()) continue;
      if (!columns.is_own_map) return Failure{readings_of(address, name, columns.has_hex_addresses)};
      return Failure{readings_of(address, name, false) + "\nA map from rtugate takes --numbering 0."};
    }
    return std::nullopt;
  }

  std::optional<Failure> keep_one_device(std::vector<Row>& rows, const Columns& columns) {
    if (!columns.is_own_map)
      return settings_.unit ? std::optional{Failure{"--unit is only for a map from rtugate"}} : std::nullopt;
    const auto unit_of = [&](const Row& row) { return whole_number_in(columns.cell(row, Role::device_unit)); };
    std::erase_if(rows, [&](const Row& row) {
      return unit_of(row) && columns.cell(row, Role::name).empty() && columns.cell(row, Role::address).empty();
    });
    std::set<int> units;
    for (const Row& row : rows) {
      if (const auto unit = unit_of(row)) units.insert(*unit);
    }
    if (settings_.unit ? units.contains(*settings_.unit) : units.size() <= 1) {
      std::erase_if(rows,
                    [&](const Row& row) { return settings_.unit && unit_of(row) && unit_of(row) != settings_.unit; });
      return std::nullopt;
    }
    Strings numbers;
    for (const int unit : units) numbers.push_back(std::to_string(unit));
    return Failure{"a profile describes one device; choose it with --unit. These units have points: " +
                   joined(numbers, ", ")};
  }

  void read_one(const Row& row, const Columns& columns) {
    if (row.has_open_quote)
      return remarks_.push_back({row.line, "a cell starts with a quotation mark and does not end with one"});
    if (row.may_hide_rows) warn(row.line, "a cell in quotes runs over the next lines; check that those are no rows");
    const auto filled =
        std::count_if(row.cells.begin(), row.cells.end(), [](const auto& cell) { return !cell.empty(); });
    if (filled == 1 && !address_in(columns.cell(row, Role::address), *settings_.numbering, columns.has_hex_addresses)) {
      const std::string title = joined(row.cells, "");
      if (const auto table = table_announced(title)) announced_ = table;
      return warn(row.line, cited(title) + " was taken as a title, and is no point");
    }
    if (is_reserved(columns.cell(row, Role::name)) && !columns.is_own_map)
      return warn(row.line, "this row is marked as reserved, and is no point");
    const auto listed = read_row(row, columns, settings_.table ? settings_.table : announced_, settings_);
    if (!listed) return remarks_.push_back({row.line, listed.error()});
    for (const std::string& warning : listed->warnings) warn(row.line, warning);
    for (int n = 0; n < listed->repeats && points_.size() <= kMostListedPoints; ++n) {
      Point& point = points_.emplace_back(*listed).point;
      point.address += n;
      if (listed->repeats > 1) point.name += fmt::format("_{}", n + 1);
    }
  }

  Imported finish() {
    review_points(points_, settings_, remarks_);
    std::stable_sort(remarks_.begin(), remarks_.end(), [](const Remark& a, const Remark& b) {
      return std::pair{a.line == 0, a.line} < std::pair{b.line == 0, b.line};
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
    if (profile.size() <= kLargestFile) return {std::move(profile), remarks_};
    return {"", {{0, "the profile would be larger than 1 MiB; split the list, or add --column description=none"}}};
  }

  const ImportSettings& settings_;
  char separator_;
  std::optional<Table> announced_;
  std::vector<ListedPoint> points_;
  std::vector<Remark> remarks_;
};

}  // namespace

bool Imported::is_complete() const {
  return std::all_of(remarks.begin(), remarks.end(), [](const Remark& remark) { return remark.is_warning; });
}

Imported import_list(const std::string& bytes, const ImportSettings& settings) {
  const auto refusal = [](const std::string& message) { return Imported{"", {{0, message}}}; };
  const auto sheet = sheet_in(bytes, settings);
  if (!sheet) return refusal(sheet.error());
  if (std::ranges::none_of(sheet->rows, [&](const Row& row) { return known_headings(row, settings) > 0; })) {
    return refusal(
        "no row has headings for both the address and the name; add such a row, as in \"Address,Name,Type\", or give "
        "the list's own with --column address=HEADING --column name=HEADING");
  }
  return ListReader{settings, sheet->has_commas_between_cells ? ',' : ';'}.read(sheet->rows);
}

}  // namespace rtugate
