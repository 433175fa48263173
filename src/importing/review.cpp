#include "importing/review.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

namespace rtugate {
namespace {

void drop_lost_decimals(std::vector<ListedPoint>& points, std::vector<Remark>& remarks) {
  std::map<std::string, bool> may_count_decimals;
  for (const ListedPoint& listed : points) {
    const Point& point = listed.point;
    const auto [entry, is_new] = may_count_decimals.emplace(
        point.name, point.readable && point.encoding.type != PointType::string && point.decimals.empty());
    if (!is_new) entry->second = false;
  }
  std::erase_if(points, [&](const ListedPoint& listed) {
    const Point& point = listed.point;
    if (point.decimals.empty() || (may_count_decimals[point.decimals] && point.encoding.type != PointType::string))
      return false;
    remarks.push_back(
        {listed.line,
         fmt::format("its decimals are in \"{}\", which is not one plain number of this device", point.decimals)});
    return true;
  });
}

void number_repeated_names(std::vector<ListedPoint>& points, std::vector<Remark>& remarks) {
  std::set<std::string> taken;
  for (const ListedPoint& listed : points) taken.insert(listed.point.name);
  std::map<std::string, int> last_number;
  for (ListedPoint& listed : points) {
    const std::string name = listed.point.name;
    int& number = last_number[name];
    if (++number == 1) continue;
    while (!taken.insert(listed.point.name = fmt::format("{}_{}", name, number)).second) ++number;
    remarks.push_back(
        {listed.line, fmt::format("the name \"{}\" is taken, so this is \"{}\"", name, listed.point.name), true});
  }
}

void warn_of_overlaps(const std::vector<ListedPoint>& points, std::vector<Remark>& remarks) {
  std::multimap<std::pair<Table, int>, const ListedPoint*> by_address;
  for (const ListedPoint& listed : points)
    by_address.emplace(std::pair{listed.point.table, listed.point.address}, &listed);
  const ListedPoint* before = nullptr;
  for (const auto& [place, listed] : by_address) {
    const Point& point = listed->point;
    if (before != nullptr && point.range().overlaps(before->point.range()) && point.encoding.bit_count == 0 &&
        before->point.encoding.bit_count == 0) {
      remarks.push_back({listed->line,
                         fmt::format("\"{}\" shares a register with \"{}\" on line {}; check their addresses and types",
                                     point.name, before->point.name, before->line),
                         true});
    }
    if (before == nullptr ||
        std::pair{point.table, point.range().end()} > std::pair{before->point.table, before->point.range().end()})
      before = listed;
  }
}

void warn_of_assumptions(const std::vector<ListedPoint>& points, const ImportSettings& settings,
                         std::vector<Remark>& remarks) {
  const auto any = [&](auto test) { return std::any_of(points.begin(), points.end(), test); };
  const auto warn = [&](const char* message) { remarks.push_back({0, message, true}); };
  if (any([](const ListedPoint& each) { return each.assumes_table; }))
    warn("rows that name no table were taken as holding registers; use --table if they are not");
  if (any([](const ListedPoint& each) { return each.assumes_word_order; }))
    warn("numbers of several registers were taken as abcd, high word first; use --word-order if they are not");
  if (settings.numbering != Numbering::reference && !points.empty() &&
      !any([](const ListedPoint& each) { return each.point.address < 30000 || each.point.address > 49999; }))
    warn("every address looks like 30001 or 40001, and was taken as it stands; you may want --numbering 4xxxx");
  if (!settings.columns.contains(Role::scale) &&
      any([](const ListedPoint& each) { return each.point.encoding.scale >= 10; }) &&
      !any([](const ListedPoint& each) { return each.point.encoding.scale < 1; }))
    warn("registers are multiplied by the scale; if this maker's 10 means tenths, add --column divisor=HEADING");
}

}  // namespace

void review_points(std::vector<ListedPoint>& points, const ImportSettings& settings, std::vector<Remark>& remarks) {
  drop_lost_decimals(points, remarks);
  number_repeated_names(points, remarks);
  warn_of_overlaps(points, remarks);
  warn_of_assumptions(points, settings, remarks);
}

}  // namespace rtugate
