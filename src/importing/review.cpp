#include "importing/review.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "importing/cells/names.h"

namespace rtugate {
namespace {

// Leaves out the points of these lines, each with its cause.
void drop_lines(std::vector<ListedPoint>& points, const std::map<int, std::string>& causes, Remarks& remarks) {
  std::erase_if(points, [&](const ListedPoint& listed) { return causes.contains(listed.line); });
  for (const auto& [line, cause] : causes) remarks.push_back({line, cause});
}

// One register may go by two names. But numbers that overlap in part cannot both be right.
void check_overlaps(std::vector<ListedPoint>& points, Remarks& remarks) {
  std::multimap<std::pair<Table, int>, const ListedPoint*> by_address;
  for (const ListedPoint& listed : points) {
    if (listed.point.encoding.bit_count == 0)
      by_address.emplace(std::pair{listed.point.table, listed.point.address}, &listed);
  }
  std::map<int, std::string> causes;
  const auto cause = [](const ListedPoint& other) {
    return fmt::format("it overlaps the point of line {}; mend the address or the type of one", other.line);
  };
  const ListedPoint* before = nullptr;
  for (const auto& [place, listed] : by_address) {
    const Range range = listed->point.range();
    if (before != nullptr && range.overlaps(before->point.range())) {
      if (range == before->point.range() && !listed->is_lone_byte && !before->is_lone_byte) {
        remarks.push_back({listed->line, fmt::format("it has the same address as line {}", before->line), true});
      } else {
        causes.emplace(before->line, cause(*listed));
        causes.emplace(listed->line, cause(*before));
      }
    }
    if (before == nullptr ||
        std::pair{range.table, range.end()} > std::pair{before->point.table, before->point.range().end()})
      before = listed;
  }
  drop_lines(points, causes, remarks);
}

bool takes_power(const ListedPoint& listed) { return !listed.point.power_point().empty() || listed.exponent_address; }

// Returns, for the line of each point that takes its power of ten from another, that one's line.
std::map<int, int> find_powers(std::vector<ListedPoint>& points, Remarks& remarks) {
  std::map<std::string, std::vector<const ListedPoint*>> by_name;
  std::map<std::pair<Table, int>, std::vector<const ListedPoint*>> by_address;
  for (const ListedPoint& listed : points) {
    by_name[listed.point.name].push_back(&listed);
    by_address[{listed.point.table, listed.point.address}].push_back(&listed);
  }
  std::map<int, int> powers;
  std::map<int, std::string> causes;
  for (const ListedPoint& listed : points) {
    if (!takes_power(listed)) continue;
    const auto address = listed.exponent_address;
    const auto& found = address ? by_address[{listed.point.table, *address}] : by_name[listed.point.power_point()];
    if (found.size() == 1 && found[0]->point.readable && found[0]->point.encoding.type != PointType::string &&
        !takes_power(*found[0]) && found[0]->repeats == 1) {
      powers[listed.line] = found[0]->line;
      continue;
    }
    causes[listed.line] =
        fmt::format("its scale is no number, and {} is not one plain number of this list that could hold it",
                    address ? fmt::format("address {}", *address) : cited(listed.point.power_point()));
  }
  drop_lines(points, causes, remarks);
  return powers;
}

void make_names_unique(std::vector<ListedPoint>& points, Remarks& remarks) {
  std::map<std::string, std::set<std::string>> sections_of;
  for (const ListedPoint& listed : points) sections_of[listed.point.name].insert(listed.section);
  std::set<std::string> taken;
  for (ListedPoint& listed : points) {
    std::string& name = listed.point.name;
    if (sections_of[name].size() > 1) name = point_name_of(fmt::format("{:.40} {}", listed.section, name));
    taken.insert(name);
  }
  std::map<std::string, int> last_number;
  for (ListedPoint& listed : points) {
    const std::string name = listed.point.name;
    int& number = last_number[name];
    if (++number == 1) continue;
    while (!taken.insert(listed.point.name = fmt::format("{}_{}", name, number)).second) ++number;
    remarks.push_back({listed.line, "an earlier row has this name, so it gets a number behind it", true});
  }
}

void name_powers(std::vector<ListedPoint>& points, const std::map<int, int>& powers) {
  std::map<int, const Point*> by_line;
  for (const ListedPoint& listed : points) by_line[listed.line] = &listed.point;
  for (ListedPoint& listed : points) {
    Point& point = listed.point;
    if (const auto power = powers.find(listed.line); power != powers.end())
      (point.decimals.empty() ? point.exponent_point : point.decimals) = by_line.at(power->second)->name;
  }
}

void warn_of_assumptions(const std::vector<ListedPoint>& points, const ImportSettings& settings, Remarks& remarks) {
  const auto any = [&](auto test) { return std::ranges::any_of(points, test); };
  const auto warn = [&](const char* message) { remarks.push_back({0, message, true}); };
  if (any(&ListedPoint::assumes_table))
    warn("rows that name no table were taken as holding registers; use --table if they are not");
  if (any(&ListedPoint::assumes_word_order))
    warn("numbers of several registers were taken as abcd, high word first; use --word-order if they are not");
  if (settings.numbering != Numbering::reference && !settings.start && !points.empty() &&
      !any([](const ListedPoint& each) { return each.point.address < 30000 || each.point.address > 49999; }))
    warn(
        "every address is from 30000 to 49999, and was taken as it stands; if 40001 is the first register, use "
        "--numbering 4xxxx");
}

}  // namespace

void review_points(std::vector<ListedPoint>& points, const ImportSettings& settings, Remarks& remarks) {
  check_overlaps(points, remarks);
  const std::map<int, int> powers = find_powers(points, remarks);
  make_names_unique(points, remarks);
  name_powers(points, powers);
  warn_of_assumptions(points, settings, remarks);
}

}  // namespace rtugate
