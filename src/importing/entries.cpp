#include "importing/entries.h"

#include <fmt/core.h>

#include <set>

#include "importing/cells/names.h"
#include "importing/cells/spellings.h"

namespace rtugate {
namespace {

bool is_reserved(std::string_view name) {
  std::string key = key_of(name);
  key.erase(key.find_last_not_of("0123456789") + 1);
  return is_among(key, "reserved reserve reserviert rsvd spare unused notused reservedforfutureuse");
}

std::string name_in(const Row& row, const Columns& columns) {
  if (columns.is_own_map) return std::string{columns.cell(row, Role::name)};
  for (const std::size_t place : columns.name_places) {
    if (!row.value(place).empty() && !key_of(row.text(place)).empty()) return std::string{row.text(place)};
  }
  return "";
}

class EntryReader {
 public:
  EntryReader(const Columns& columns, std::optional<Table>& announced, const ImportSettings& settings, Remarks& remarks)
      : columns_(columns), announced_(announced), settings_(settings), remarks_(remarks) {}

  std::vector<Entry> read(std::span<const Row> rows) {
    for (std::size_t n = 0; n < rows.size(); ++n) read_one(rows[n], n + 1 < rows.size() ? rows[n + 1] : Row{});
    return std::move(entries_);
  }

 private:
  void warn(const Row& row, std::string message) { remarks_.push_back({row.line, std::move(message), true}); }

  bool is_title(const Row& row, const Row& next) const {
    const std::string_view address = columns_.cell(row, Role::address);
    const std::string_view type = columns_.cell(row, Role::type);
    if (row.filled() == 1) return !wire_address(address, columns_, settings_);
    if (address.empty()) return is_among(key_of(type), "group sync") || (type.empty() && !says_how_to_read(row));
    // Some give the address at which their section starts.
    return type.empty() && columns_.cell(row, Role::name).empty() && !columns_.cell(next, Role::type).empty() &&
           address == columns_.cell(next, Role::address);
  }

  bool says_how_to_read(const Row& row) const {
    return std::ranges::any_of(std::array{Role::scale, Role::divisor, Role::unit, Role::bit, Role::access},
                               [&](Role role) { return !columns_.cell(row, role).empty(); });
  }

  void read_title(const Row& row) {
    Strings texts;
    for (std::size_t n = 0; n < row.cells.size(); ++n) {
      if (!row.value(n).empty() && !parse_number(row.value(n))) texts.emplace_back(row.text(n));
    }
    // A row that explains a code has that number beside its text.
    const bool is_text = !texts.empty() && (row.filled() == 1 || !columns_.cell(row, Role::address).empty());
    const auto table = is_text ? table_announced(texts[0]) : std::nullopt;
    if (is_text && !table && announced_) {
      warn(row, "this title names no table, so the rows below stay in the table " + to_string(*announced_));
    } else {
      warn(row, "this row was taken as a title or a note, and is no point");
    }
    if (!is_text) return;
    if (table) announced_ = table;
    section_ = table ? "" : texts[0];
  }

  void read_one(const Row& row, const Row& next) {
    if (row.has_open_quote)
      return remarks_.push_back({row.line, "a cell starts with a quotation mark and does not end with one"});
    if (row.may_hide_rows) warn(row, "a cell in quotes runs over the next lines; check that those are no rows");
    if (is_title(row, next)) return read_title(row);
    std::string name = name_in(row, columns_);
    const bool is_marked = name.empty() ? std::ranges::any_of(row.cells, is_reserved) : is_reserved(name);
    if (!columns_.is_own_map && (is_marked || key_of(columns_.cell(row, Role::type)) == "pad"))
      return warn(row, "this row is marked as reserved, and is no point");
    const auto place = place_of(row, columns_, announced_, settings_);
    if (!place) return remarks_.push_back({row.line, place.error()});
    Entry entry{&row, *place, std::move(name), section_};
    if (const auto section = columns_.section_place) entry.section = row.text(*section);
    entry.may_continue = !entries_.empty() && !columns_.is_own_map && continues(entries_.back(), entry);
    entries_.push_back(std::move(entry));
  }

  // Cells that are merged in a workbook repeat, and are empty in its CSV.
  bool continues(const Entry& before, const Entry& entry) const {
    const int step = entry.place.address - before.place.address;
    if (step < 0 || step > 1 || entry.place.bit || !columns_.cell(*entry.row, Role::bit).empty()) return false;
    const std::string_view type = columns_.cell(*entry.row, Role::type);
    return (entry.name.empty() || entry.name == before.name) &&
           (type.empty() ||
            (entry.place.tables == before.place.tables && type == columns_.cell(*before.row, Role::type)));
  }

  const Columns& columns_;
  std::optional<Table>& announced_;
  const ImportSettings& settings_;
  Remarks& remarks_;
  std::string section_;
  std::vector<Entry> entries_;
};

}  // namespace

std::vector<Entry> entries_of(std::span<const Row> rows, const Columns& columns, std::optional<Table>& announced,
                              const ImportSettings& settings, Remarks& remarks) {
  return EntryReader{columns, announced, settings, remarks}.read(rows);
}

void measure_distances(std::vector<Entry>& entries) {
  using Spot = std::pair<std::optional<Table>, int>;
  const auto spot_of = [](const Entry& entry) {
    const std::vector<Table>& tables = entry.place.tables;
    return Spot{tables.empty() ? std::nullopt : std::optional{tables[0]}, entry.place.address};
  };
  std::set<Spot> starts;
  std::set<Spot> with_bits;
  for (const Entry& entry : entries) {
    if (!entry.may_continue) starts.insert(spot_of(entry));
    if (entry.place.bit) with_bits.insert(spot_of(entry));
  }
  for (Entry& entry : entries) {
    const Spot spot = spot_of(entry);
    const auto next = starts.upper_bound(spot);
    if (next != starts.end() && next->first == spot.first) entry.distance = next->second - spot.second;
    entry.shares_register = with_bits.contains(spot);
  }
}

}  // namespace rtugate
