#include "importing/summary.h"

#include <fmt/core.h>

#include <functional>

#include "importing/cells/names.h"
#include "importing/headings.h"

namespace rtugate {
namespace {

std::string role_in_words(Role role) {
  if (role == Role::size) return "size";
  return role == Role::reference ? "address" : role_names().at(static_cast<std::size_t>(role));
}

// As in "3, 5-9". The lines are in order.
std::string line_ranges(std::span<const int> lines) {
  Strings ranges;
  for (std::size_t first = 0, last = 0; first < lines.size(); first = ++last) {
    while (last + 1 < lines.size() && lines[last + 1] <= lines[last] + 1) ++last;
    ranges.push_back(lines[last] == lines[first] ? std::to_string(lines[first])
                                                 : fmt::format("{}-{}", lines[first], lines[last]));
  }
  return joined(ranges, ", ");
}

}  // namespace

Strings describe_columns(const Columns& columns) {
  if (columns.is_own_map) return {"It is a map from rtugate."};
  Strings used;
  Strings unused;
  for (std::size_t place = 0; place < columns.headings.size(); ++place) {
    const auto role = std::ranges::find(columns.places, place, [](const auto& each) { return each.second; });
    const std::string heading =
        columns.headings[place].empty() ? "column " + columns.label(place) : cited(columns.headings[place]);
    if (role != columns.places.end() && role->first != Role::gain) {
      used.push_back(fmt::format("{} as {}", heading, role_in_words(role->first)));
    } else if (std::ranges::count(columns.name_places, place) > 0) {
      used.push_back(heading + " where the name is missing");
    } else if (columns.section_place == place) {
      used.push_back(heading + " to tell equal names apart");
    } else if (!columns.headings[place].empty()) {
      unused.push_back(heading);
    }
  }
  Strings lines{fmt::format("Used: {}.", joined(used, ", "))};
  if (!unused.empty()) lines.push_back(fmt::format("Not used: {}.", joined(unused, ", ")));
  return lines;
}

std::string what_to_compare(const std::vector<ListedPoint>& points) {
  using Test = std::function<bool(const Point&)>;
  const std::vector<std::pair<const char*, Test>> kinds = {
      {"scale", [](const Point& point) { return point.encoding.is_scaled(); }},
      {"power of ten", [](const Point& point) { return !point.power_point().empty(); }},
      {"word order",
       [](const Point& point) { return point.encoding.size() > 1 && point.encoding.type != PointType::string; }},
      {"sign, when below 0", [](const Point& point) { return is_signed_integer(point.encoding.type); }},
      {"address", [](const Point& /*point*/) { return true; }}};
  Strings advice;
  for (const auto& kind : kinds) {
    const Point* best = nullptr;
    for (const ListedPoint& listed : points) {
      // One with a unit is likelier to be on the display.
      const Point& point = listed.point;
      if (point.readable && kind.second(point) && (best == nullptr || (best->unit.empty() && !point.unit.empty())))
        best = &point;
    }
    if (best != nullptr && (advice.empty() || &kind != &kinds.back()))
      advice.push_back(fmt::format("{} for the {}", best->name, kind.first));
  }
  return advice.empty() ? "" : fmt::format("Compare with the display first: {}.", joined(advice, "; "));
}

Strings remark_lines(const std::string& file, const Remarks& remarks) {
  std::map<std::string_view, std::vector<int>> lines_with;
  for (const Remark& remark : remarks) lines_with[remark.message].push_back(remark.line);
  Strings lines;
  for (const Remark& remark : remarks) {
    const std::vector<int> all = std::exchange(lines_with[remark.message], {});
    if (all.empty()) continue;
    lines.push_back(fmt::format("{}{}: {}{}{}", file, remark.line > 0 ? fmt::format(":{}", remark.line) : "",
                                remark.is_warning ? "warning: " : "", remark.message,
                                all.back() == all.front() ? "" : fmt::format(" (lines {})", line_ranges(all))));
  }
  return lines;
}

}  // namespace rtugate
