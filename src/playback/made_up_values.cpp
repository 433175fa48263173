#include "playback/made_up_values.h"

#include <algorithm>
#include <map>
#include <memory>

namespace rtugate {
namespace {

double usual_value(const Point& point, const Profile& profile) {
  const auto scaled = std::ranges::find(profile.points, point.name, &Point::power_point);
  if (scaled != profile.points.end()) return scaled->decimals.empty() ? -1 : 1;
  if (point.encoding.type == PointType::bit || point.encoding.bit_count > 0) return 0;
  static const std::map<std::string, double> by_unit = {{"V", 230}, {"A", 5}, {"Hz", 50}, {"%", 50}, {"\u00B0C", 21}};
  const auto usual = by_unit.find(point.unit);
  const double value = usual == by_unit.end() ? 10 + point.address % 90 : usual->second;
  return point.power_point().empty() ? value : 10 * value;
}

std::vector<Number> candidates_for(const Point& point, const Profile& profile) {
  std::vector<Number> values = point.allowed;
  values.insert(values.begin(), usual_value(point, profile));
  if (point.least && point.most)
    values.insert(values.end(), {point.least->value() / 2 + point.most->value() / 2, *point.least, *point.most});
  std::vector<double> counts = {100, 1, 0, 2};
  if (point.valid) {
    const double least = point.valid->first.value();
    const double most = point.valid->second.value();
    counts.insert(counts.begin(), {least / 2 + most / 2, least, most});
  }
  for (const double count : counts) values.emplace_back(count * point.encoding.scale + point.encoding.offset);
  return values;
}

using Cells = std::map<std::pair<Table, int>, std::uint16_t>;

// Where points share a register, a value that suits the later one too is left alone.
void fill(Cells& cells, const Point& point, const Profile& profile) {
  Words held;
  for (int address = point.address; address < point.range().end(); ++address) {
    if (const auto cell = cells.find({point.table, address}); cell != cells.end()) held.push_back(cell->second);
  }
  const bool is_part = point.encoding.bit_count > 0;
  if (!is_part && std::ssize(held) == point.encoding.size() && point.is_valid(held)) return;
  int address = point.address;
  for (const std::uint16_t word : made_up_words(point, profile).value_or(Words{})) {
    std::uint16_t& cell = cells[{point.table, address++}];
    cell = static_cast<std::uint16_t>((cell & ~point.encoding.mask()) | word);
  }
}

}  // namespace

std::optional<Words> made_up_words(const Point& point, const Profile& profile) {
  const Encoding& encoding = point.encoding;
  if (encoding.type == PointType::string)
    return encode_string(encoding, std::string_view{"SIMULATED"}.substr(0, static_cast<std::size_t>(encoding.length)));
  for (const Number& value : candidates_for(point, profile)) {
    auto words = encode_number(encoding, value);
    if (words && point.is_valid(*words) && point.allows(decode_number(encoding, *words))) return words;
  }
  return std::nullopt;
}

simulator::PduServer device_from_points(const std::vector<const Profile*>& profiles) {
  const auto cells = std::make_shared<Cells>();
  for (const Profile* profile : profiles) {
    std::vector<const Point*> points;
    for (const Point& point : profile->points) points.push_back(&point);
    std::stable_sort(points.begin(), points.end(), [](const Point* a, const Point* b) {
      return std::pair{a->encoding.bit_count > 0, -a->encoding.size()} <
             std::pair{b->encoding.bit_count > 0, -b->encoding.size()};
    });
    for (const Point* point : points) fill(*cells, *point, *profile);
  }
  return simulator::serve({[cells, has_points = !cells->empty()](Table table, int address, Time) {
                             const auto cell = cells->find({table, address});
                             if (cell != cells->end()) return cell->second;
                             return static_cast<std::uint16_t>(has_points || holds_bits(table) ? 0 : address);
                           },
                           [cells](Table table, int address, std::uint16_t value) {
                             (*cells)[{table, address}] = value;
                             return std::optional<Exception>{};
                           }});
}

}  // namespace rtugate
