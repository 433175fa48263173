#include "importing/column_finder.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "importing/cells/names.h"
#include "importing/cells/spellings.h"
#include "importing/column_cells.h"
#include "importing/headings.h"

namespace rtugate {
namespace {

using Ground = Claim::Ground;

bool is_one_of(Role role, std::initializer_list<Role> roles) { return std::ranges::count(roles, role) > 0; }

// Left out, these change no value, size, table or access.
bool is_harmless(Role role) {
  return is_one_of(
      role, {Role::address, Role::name, Role::description, Role::unit, Role::minimum, Role::maximum, Role::range});
}

// Any numbers would fit these, so a hint is not enough to use a column for them.
bool takes_any_number(Role role) {
  return is_one_of(role, {Role::gain, Role::divisor, Role::decimals, Role::exponent, Role::offset, Role::bit});
}

// What the user can name in place of a role that leaves something open.
std::vector<Role> readings_of_role(Role role) {
  if (role == Role::size) return {Role::registers, Role::bytes};
  if (role == Role::gain) return {Role::scale, Role::divisor, Role::exponent};
  return {role};
}

// Where the word alone could tempt the user to the wrong option.
std::string_view meaning_of(Role role) {
  if (role == Role::scale) return " (the register is multiplied by it)";
  if (role == Role::divisor) return " (the register is divided by it)";
  if (role == Role::exponent) return " (-1 means 0.1)";
  return role == Role::offset ? " (it is added to the value, and not to the address)" : "";
}

class ColumnFinder {
 public:
  ColumnFinder(Strings headings, std::span<const Row> rows, const ImportSettings& settings, Strings& questions)
      : rows_(rows), settings_(settings), questions_(questions), claims_(claims_of(headings, settings)) {
    columns_.is_own_map = are_own_headings(headings);
    columns_.headings = std::move(headings);
    for (std::size_t n = 0; n < claims_.size(); ++n) cells_.emplace_back(rows, n);
  }

  Columns find() {
    if (is_headed_twice(Role::address) && is_headed_twice(Role::name)) {
      questions_.emplace_back("two lists stand side by side; move one below the other");
      return std::move(columns_);
    }
    follow_the_user();
    if (!columns_.is_own_map) {
      for (const std::size_t place : places_with([](const Claim& /*claim*/) { return true; }, true)) weigh_cells(place);
      find_type_codes();
    }
    sort_out_addresses();
    choose(Role::address);
    // Which of the others matter can depend on the address that is chosen.
    if (!columns_.has(Role::address)) return std::move(columns_);
    for (std::size_t role = 1; role <= static_cast<std::size_t>(Role::decimals_point); ++role)
      choose(static_cast<Role>(role));
    find_names();
    if (!columns_.is_own_map) question_the_rest();
    return std::move(columns_);
  }

 private:
  template <typename Test>
  std::vector<std::size_t> places_with(const Test& test, bool also_unclaimed = false) const {
    std::vector<std::size_t> places;
    for (std::size_t n = 0; n < claims_.size(); ++n) {
      const auto& claim = claims_[n];
      if (!settled_.contains(n) && (claim ? test(*claim) : also_unclaimed)) places.push_back(n);
    }
    return places;
  }

  std::vector<std::size_t> places_of(Role role, Ground least = Ground::hint) const {
    return places_with([&](const Claim& claim) { return claim.role == role && claim.ground >= least; });
  }

  bool is_headed_twice(Role role) const {
    return std::ranges::any_of(places_of(role), [&](std::size_t place) {
      const std::string key = key_of(columns_.headings[place]);
      return !key.empty() && std::ranges::count(columns_.headings, key, key_of) > 1;
    });
  }

  // Also with "none".
  bool has_user_settled(Role role) const {
    return std::ranges::any_of(readings_of_role(role), [&](Role each) { return settings_.columns.contains(each); });
  }

  std::optional<std::size_t> place_told(const std::string& name) {
    const auto place = place_named(columns_.headings, name);
    if (place) return place;
    Strings headings = columns_.headings;
    std::erase(headings, "");
    questions_.push_back(parse_integer(name)
                             ? fmt::format("the list has no column {}", name)
                             : fmt::format("no column is headed {}; {}", in_quotes(name), suggestion(name, headings)));
    return std::nullopt;
  }

  void follow_the_user() {
    for (const std::string& name : settings_.unused_columns) {
      if (const auto place = place_told(name)) settled_.insert(*place);
    }
    for (const auto& [role, name] : settings_.columns) {
      const auto place = name == "none" ? std::nullopt : place_told(name);
      if (place && role == Role::address) leave_other_maps(*place);
    }
  }

  // A list may hold two maps side by side, as "Address SMA" and "Type SMA" beside "Address SunSpec" and "Type SunSpec".
  void leave_other_maps(std::size_t address) {
    const Strings own = words_of(columns_.headings[address]);
    for (const std::size_t other : places_of(Role::address)) {
      const Strings words = words_of(columns_.headings[other]);
      if (own.size() < 2 || words.size() != own.size() || words.back() == own.back() || words[0] != own[0]) continue;
      for (const std::size_t place :
           places_with([](const Claim& claim) { return claim.ground != Ground::user; }, true)) {
        if (is_listed(words_of(columns_.headings[place]), words.back())) settled_.insert(place);
      }
    }
  }

  // "Type", "Format", "Size" and "Register" also stand above much else.
  void weigh_cells(std::size_t place) {
    std::optional<Claim>& claim = claims_[place];
    const auto evident = cells_[place].evident_role();
    if (!evident || (claim && claim->ground == Ground::user)) return;
    const bool is_vague =
        claim && is_one_of(claim->role, {Role::type, Role::address, Role::size, Role::table, Role::function}) &&
        *evident != Role::gain && (*evident == Role::format || !cells_[place].fit(claim->role));
    if (!claim || is_vague) claim = {*evident, Ground::hint};
  }

  // A column of sizes in which some are types has codes for types.
  void find_type_codes() {
    if (!places_of(Role::type).empty()) return;
    for (const std::size_t place : places_of(Role::size)) {
      if (cells_[place].fit(Role::type)) claims_[place] = {Role::type, Ground::hint};
    }
  }

  // Many lists give each address twice: as 40001 and counted, or in decimal and in hex.
  void sort_out_addresses() {
    if (settings_.columns.contains(Role::address)) return;
    std::vector<std::size_t> places = places_of(Role::address, Ground::usual_heading);
    const auto is_reference = [&](std::size_t place) {
      return static_cast<bool>(address_in(cells_[place].first(), Numbering::reference, false));
    };
    if (places.size() > 1 && std::ranges::count_if(places, is_reference) == 1) {
      claims_[*std::ranges::find_if(places, is_reference)] = {Role::reference, Ground::usual_heading};
      std::erase_if(places, is_reference);
    }
    if (const auto references = places_of(Role::reference);
        !references.empty() && settings_.numbering == Numbering::reference) {
      settled_.insert(places.begin(), places.end());
      claims_[references[0]] = {Role::address, Ground::usual_heading};
      return;
    }
    if (places.size() != 2) return;
    const auto address_at = [&](const Row& row, std::size_t place) {
      return address_in(row.value(place), Numbering::from_zero, says_hex(columns_.headings[place]));
    };
    const auto differ = [&](const Row& row) {
      const auto one = address_at(row, places[0]);
      const auto other = address_at(row, places[1]);
      return other && (!one || one->first != other->first) && row.filled() > 1;
    };
    if (std::ranges::none_of(rows_, differ)) settled_.insert(places[1]);
  }

  // Those with the best ground.
  std::vector<std::size_t> candidates_for(Role role) const {
    if (has_user_settled(role)) return places_of(role, Ground::user);
    std::vector<std::size_t> usual = places_of(role, Ground::usual_heading);
    std::vector<std::size_t> hinted = takes_any_number(role) ? usual : places_of(role);
    std::erase_if(hinted, [&](std::size_t place) { return !cells_[place].fit(role); });
    std::vector<std::size_t> both;
    std::ranges::set_intersection(usual, hinted, std::back_inserter(both));
    if (!both.empty()) return both;
    return hinted.empty() || (role == Role::name && !usual.empty()) ? usual : hinted;
  }

  void choose(Role role) {
    const std::vector<std::size_t> places = candidates_for(role);
    if (places.empty()) return;
    if (places.size() == 1 || role > Role::range || (is_harmless(role) && role != Role::address) ||
        cells_[places[0]].is_empty()) {
      columns_.places[role] = places[0];
      return;
    }
    settled_.insert(places.begin(), places.end());
    questions_.push_back(fmt::format("both {0} and {1} could be the {2}; add --column {2}={0} or --column {2}={1}",
                                     columns_.label(places[0]), columns_.label(places[1]),
                                     role_names()[static_cast<std::size_t>(role)]));
  }

  void find_names() {
    if (!columns_.has(Role::name) && columns_.has(Role::description)) {
      columns_.recast(Role::description, Role::name);
      for (const std::size_t place : places_of(Role::description)) {
        if (!columns_.is_used(place) && !has_user_settled(Role::description))
          columns_.places.emplace(Role::description, place);
      }
    }
    if (const auto names = places_of(Role::name); !names.empty() && !has_user_settled(Role::name))
      columns_.places.emplace(Role::name, names[0]);
    if (!columns_.has(Role::name)) return;
    columns_.name_places = {columns_.places.at(Role::name)};
    if (has_user_settled(Role::name)) return;
    for (const std::size_t place : places_of(Role::name)) {
      if (place == columns_.name_places[0]) continue;
      if (cells_[place].fit(Role::name)) {
        columns_.name_places.push_back(place);
      } else {
        columns_.section_place = place;
      }
    }
    if (columns_.has(Role::description)) columns_.name_places.push_back(columns_.places.at(Role::description));
  }

  bool could_matter(std::size_t place, Role role) const {
    const auto is_neutral = [&](std::string_view cell) {
      if (role == Role::gain || role == Role::divisor) return cell == "1" || (flag_in(cell) && !is_digit(cell[0]));
      return (role == Role::word_order || takes_any_number(role)) && role != Role::bit && flag_in(cell) == false;
    };
    return !is_harmless(role) && !has_user_settled(role) && !cells_[place].is_empty() && !cells_[place].all(is_neutral);
  }

  // Rows at one address that differ in this column are of several tables or devices.
  bool tells_rows_apart(std::size_t place) const {
    constexpr std::size_t kMostKinds = 8;
    std::set<std::string_view> kinds;
    std::map<std::string, std::string_view> kind_at;
    int clashes = 0;
    for (const Row& row : rows_) {
      const std::string_view address = columns_.cell(row, Role::address);
      if (address.empty() || row.value(place).empty()) continue;
      kinds.insert(row.value(place));
      std::string where{address};
      for (const Role role : {Role::table, Role::function, Role::device, Role::bit})
        where.append("\n").append(columns_.cell(row, role));
      clashes += kind_at.emplace(where, row.value(place)).first->second == row.value(place) ? 0 : 1;
    }
    return kinds.size() <= kMostKinds && clashes >= std::ssize(kinds) - 1 && clashes > 0;
  }

  void question_the_rest() {
    for (const std::size_t place : places_with([](const Claim& /*claim*/) { return true; }, true)) {
      if (columns_.is_used(place)) continue;
      const auto& claim = claims_[place];
      std::vector<Role> roles;
      if (claim && could_matter(place, claim->role)) roles = readings_of_role(claim->role);
      if (!claim && tells_rows_apart(place)) roles = {Role::table, Role::function, Role::device};
      if (!roles.empty()) ask_about(place, roles);
    }
  }

  void ask_about(std::size_t place, const std::vector<Role>& roles) {
    const std::string label = columns_.label(place);
    Strings options;
    for (const Role role : roles) {
      if (cells_[place].fit(role) && !columns_.has(role))
        options.push_back(
            fmt::format("--column {}={}{}", role_names()[static_cast<std::size_t>(role)], label, meaning_of(role)));
    }
    const std::string cure = options.empty() ? "If it does, put that into the other columns or into options."
                                             : fmt::format("If it does, add {}.", joined(options, " or "));
    questions_.push_back(fmt::format(
        "the column {0}, with cells such as {1}, may change a value, a size, a table or the access. {2} To leave it "
        "out, add --column unused={0}",
        label, cited(cells_[place].first()), cure));
  }

  std::span<const Row> rows_;
  const ImportSettings& settings_;
  Strings& questions_;
  std::vector<std::optional<Claim>> claims_;
  std::vector<ColumnCells> cells_;
  /// Not to be used, and not to be asked about.
  std::set<std::size_t> settled_;
  Columns columns_;
};

}  // namespace

Columns find_columns(Strings headings, std::span<const Row> rows, const ImportSettings& settings, Strings& questions) {
  return ColumnFinder{std::move(headings), rows, settings, questions}.find();
}

}  // namespace rtugate
