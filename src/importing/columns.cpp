#include "importing/columns.h"

#include "importing/cells/names.h"
#include "importing/cells/numbers.h"

namespace rtugate {

std::string_view Columns::cell(const Row& row, Role role) const {
  const auto place = places.find(role);
  if (place == places.end()) return {};
  if (!is_own_map) {
    const bool is_text = role == Role::name || role == Role::description;
    return is_text && !says_nothing(row.text(place->second)) ? row.text(place->second) : row.value(place->second);
  }
  // The map marks text that a spreadsheet would take for something else.
  const std::string_view text = row.text(place->second);
  if (text.starts_with('\'')) return trimmed(text.substr(1));
  return role == Role::name || role == Role::unit || role == Role::description ? text : row.value(place->second);
}

std::optional<ListedLimits> Columns::limits(const Row& row) const {
  const auto least = number_in(cell(row, Role::minimum), decimal_mark);
  const auto most = number_in(cell(row, Role::maximum), decimal_mark);
  if (!least && !most) return limits_in(cell(row, Role::range), decimal_mark);
  return ListedLimits{least ? *least : 0, most ? *most : 0};
}

bool Columns::is_used(std::size_t place) const {
  return std::ranges::any_of(places, [&](const auto& each) { return each.second == place; });
}

bool Columns::heading_says(Role role, const char* word) const {
  return has(role) && key_of(headings[places.at(role)]).find(word) != std::string::npos;
}

std::string Columns::label(std::size_t place) const {
  // A shell would read these even between quotes.
  const std::string& heading = headings[place];
  const bool will_do = heading.size() <= 60 && heading.find_first_of("\"$`\\!") == std::string::npos &&
                       !key_of(heading).empty() && std::ranges::count(headings, key_of(heading), key_of) == 1;
  return will_do ? cited(heading) : std::to_string(place + 1);
}

void Columns::recast(Role from, Role to) {
  places[to] = places.at(from);
  places.erase(from);
}

}  // namespace rtugate
