#include "importing/columns.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "importing/addresses.h"
#include "importing/headings.h"
#include "importing/names.h"
#include "importing/numbers.h"
#include "importing/spellings.h"

namespace rtugate {
namespace {

// Headings alone leave much open, so this also looks at the cells below them.
class ColumnFinder {
 public:
  ColumnFinder(const Row& headings, std::span<const Row> rows, const ImportSettings& settings)
      : rows_(rows), settings_(settings), claims_(claims_of(headings.cells, settings)) {
    columns_.headings = headings.cells;
    columns_.is_own_map = are_own_headings(headings.cells);
  }

  Result<Columns> find(char separator) {
    sort_out_addresses();
    sort_out_types();
    for (const auto& [role, places] : claims_) {
      if (!places.empty()) columns_.places[role] = places.front();
    }
    for (const auto doubt : {&ColumnFinder::missing_column, &ColumnFinder::rival_columns, &ColumnFinder::unclear_gain,
                             &ColumnFinder::unclear_offset, &ColumnFinder::unclear_base}) {
      if (const auto failure = (this->*doubt)()) return *failure;
    }
    columns_.has_hex_addresses = settings_.is_hex.value_or(address_heading_says("hex"));
    columns_.counts_bits_from_one = any_cell(Role::bit, [](std::string_view cell) { return cell == "16"; }) &&
                                    !any_cell(Role::bit, [](std::string_view cell) { return cell.starts_with('0'); });
    find_decimal_mark(separator);
    return columns_;
  }

 private:
  // A row with one cell is a title, which says nothing about its column.
  static bool is_title(const Row& row) {
    return std::count_if(row.cells.begin(), row.cells.end(), [](const auto& cell) { return !cell.empty(); }) < 2;
  }

  template <typename Test>
  const Row* first_row_with(std::size_t place, Test test) const {
    for (const Row& row : rows_) {
      if (place < row.cells.size() && !says_nothing(row.cells[place]) && test(row.cells[place]) && !is_title(row))
        return &row;
    }
    return nullptr;
  }

  template <typename Test>
  bool any_cell(Role role, Test test) const {
    return columns_.has(role) && first_row_with(columns_.places.at(role), test) != nullptr;
  }

  std::string first_cell(std::size_t place) const {
    const Row* row = first_row_with(place, [](std::string_view) { return true; });
    return row == nullptr ? "" : row->cells[place];
  }

  std::string heading_of(Role role) const { return cited(columns_.headings[columns_.places.at(role)]); }

  bool heading_says(std::size_t place, const char* word) const {
    return lower_case(columns_.headings[place]).find(word) != std::string::npos;
  }

  bool address_heading_says(const char* base) const {
    const std::size_t place = columns_.places.at(Role::address);
    const bool says_hex = heading_says(place, "hex");
    return std::string_view{base} == "hex" ? says_hex : !says_hex && heading_says(place, "dec");
  }

  // Many lists give each address twice: as 40001 and counted, or in decimal and in hex.
  void sort_out_addresses() {
    std::vector<std::size_t>& places = claims_[Role::address];
    const auto is_reference = [&](std::size_t place) {
      return static_cast<bool>(address_in(first_cell(place), Numbering::reference, false));
    };
    if (places.size() > 1 && std::count_if(places.begin(), places.end(), is_reference) == 1) {
      claims_[Role::reference] = {*std::find_if(places.begin(), places.end(), is_reference)};
      std::erase_if(places, is_reference);
    }
    if (claims_.contains(Role::reference) && settings_.numbering == Numbering::reference) {
      places = claims_[Role::reference];
      claims_.erase(Role::reference);
    }
    if (places.size() != 2) return;
    const auto differ = [&](const Row& row) {
      if (row.cells.size() <= places[1]) return false;
      const auto one = address_in(row.cells[places[0]], Numbering::from_zero, heading_says(places[0], "hex"));
      const auto other = address_in(row.cells[places[1]], Numbering::from_zero, heading_says(places[1], "hex"));
      return other && (!one || one->first != other->first) && !is_title(row);
    };
    if (first_cell(places[1]).empty() || std::none_of(rows_.begin(), rows_.end(), differ)) places.pop_back();
  }

  // "Type" and "Format" also stand above tables, access and much else.
  void sort_out_types() {
    if (settings_.columns.contains(Role::type)) return;
    std::vector<std::size_t>& places = claims_[Role::type];
    const auto holds_types = [&](std::size_t place) {
      return first_row_with(place, [](std::string_view cell) {
               return !type_named(cell).choices.empty() && !table_named(cell);
             }) != nullptr;
    };
    const bool has_types = std::any_of(places.begin(), places.end(), holds_types);
    std::erase_if(places, [&](std::size_t place) {
      if (holds_types(place)) return false;
      const std::string cell = first_cell(place);
      const Role role = table_named(cell) ? Role::table : Role::access;
      if (role == Role::access && !access_named(cell)) return has_types;
      if (!settings_.columns.contains(role)) claims_[role].push_back(place);
      return true;
    });
  }

  std::optional<Failure> missing_column() const {
    for (const auto& [role, heading] : settings_.columns) {
      if (heading == "none" || columns_.has(role)) continue;
      return Failure{
          fmt::format("no column is headed {}; {}", in_quotes(heading), suggestion(heading, columns_.headings))};
    }
    return std::nullopt;
  }

  std::optional<Failure> rival_columns() const {
    for (const auto& [role, places] : claims_) {
      // Either name or description is harmless, and a size that is not read only goes unchecked.
      if (places.size() < 2 || role == Role::name || role == Role::description || role > Role::word_order) continue;
      return Failure{fmt::format("both {0} and {1} could be the {2}; choose with --column {2}=HEADING",
                                 cited(columns_.headings[places[0]]), cited(columns_.headings[places[1]]),
                                 role_names()[static_cast<std::size_t>(role)])};
    }
    return std::nullopt;
  }

  std::optional<Failure> unclear_gain() const {
    if (settings_.columns.contains(Role::scale) || settings_.columns.contains(Role::divisor) ||
        !any_cell(Role::gain, [](std::string_view cell) { return cell != "1"; }))
      return std::nullopt;
    return Failure{fmt::format(
        "some makers multiply the register by {0} and others divide by it; look in the manual, and add --column "
        "scale={0} or --column divisor={0}",
        heading_of(Role::gain))};
  }

  std::optional<Failure> unclear_offset() const {
    if (settings_.columns.contains(Role::offset) ||
        !any_cell(Role::offset, [](std::string_view cell) { return cell != "0"; }))
      return std::nullopt;
    const auto is_beside = [&](Role role, std::size_t place) {
      return columns_.has(role) && columns_.places.at(role) == place;
    };
    const std::size_t place = columns_.places.at(Role::offset);
    if (is_beside(Role::scale, place - 1) || is_beside(Role::divisor, place - 1)) return std::nullopt;
    return Failure{fmt::format(
        "{0} may be part of the address or of the value; add --column offset={0} if it is added to the value, or "
        "--column offset=none",
        heading_of(Role::offset))};
  }

  std::optional<Failure> unclear_base() const {
    if (settings_.is_hex || !settings_.numbering || settings_.numbering == Numbering::reference ||
        address_heading_says("hex") || address_heading_says("dec"))
      return std::nullopt;
    const Row* row = first_row_with(columns_.places.at(Role::address), may_be_unmarked_hex);
    if (row == nullptr) return std::nullopt;
    return Failure{fmt::format("the addresses may be hex, as {} on line {} suggests; add --base hex or --base decimal",
                               cited(columns_.cell(*row, Role::address)), row->line)};
  }

  void find_decimal_mark(char separator) {
    std::set<char> marks;
    for (const Row& row : rows_) {
      for (const Role role : {Role::scale, Role::divisor, Role::offset, Role::minimum, Role::maximum}) {
        if (const auto mark = evident_decimal_mark(columns_.cell(row, role))) marks.insert(*mark);
      }
    }
    // A spreadsheet puts commas between cells only where they are not its decimal mark.
    if (marks.empty() && separator == ',') marks.insert('.');
    if (marks.size() == 1) columns_.decimal_mark = *marks.begin();
  }

  std::span<const Row> rows_;
  const ImportSettings& settings_;
  Claims claims_;
  Columns columns_;
};

}  // namespace

std::string_view Columns::cell(const Row& row, Role role) const {
  const auto place = places.find(role);
  if (place == places.end() || place->second >= row.cells.size()) return {};
  std::string_view text = row.cells[place->second];
  // The map marks text that a spreadsheet would take for something else.
  if (is_own_map && text.starts_with('\'')) text = trimmed(text.substr(1));
  return text;
}

Strings Columns::unused_headings() const {
  Strings unused;
  for (std::size_t n = 0; n < headings.size(); ++n) {
    const auto is_here = [&](const auto& place) { return place.second == n && place.first != Role::gain; };
    if (!headings[n].empty() && std::none_of(places.begin(), places.end(), is_here))
      unused.push_back(cited(headings[n]));
  }
  return unused;
}

Result<Columns> find_columns(const Row& headings, std::span<const Row> rows, char separator,
                             const ImportSettings& settings) {
  return ColumnFinder{headings, rows, settings}.find(separator);
}

}  // namespace rtugate
