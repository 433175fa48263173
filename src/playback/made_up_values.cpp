#include "playback/made_up_values.h"

#include <algorithm>
#include <map>
#include <memory>

#include "profile/flags.h"

namespace rtugate {
namespace {

double usual_value(const Point& point) {
  if (point.encoding.type == PointType::bit || point.encoding.bit_count > 0) return 0;
  static const std::map<std::string, double> by_unit = {{"V", 230}, {"A", 5}, {"Hz", 50}, {"%", 50}, {"\u00B0C", 21}};
  const auto usual = by_unit.find(point.unit);
  const double value = usual == by_unit.end() ? 10 + point.address % 90 : usual->second;
  return point.power_point().empty() ? value : 10 * value;
}

std::vector<Number> candidates_for(const Point& point, double usual) {
  std::vector<Number> values = point.allowed;
  values.insert(values.begin(), usual);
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

// The first of `values` that the point can have, and that passes the tests which other points make of it.
std::optional<Words> first_fitting(const Point& point, const std::vector<Number>& values,
                                   const std::vector<Flag>& tests) {
  for (const Number& value : values) {
    auto words = encode_number(point.encoding, value);
    const auto is_passed = [&](const Flag& flag) { return passes(flag, point, *words); };
    if (words && point.is_valid(*words) && point.allows(decode_number(point.encoding, *words)) &&
        std::ranges::all_of(tests, is_passed))
      return words;
  }
  return std::nullopt;
}

// Each number that a test names, and the one with all the bits that must be set.
std::vector<Number> passing_candidates(const Point& point, const std::vector<Flag>& tests) {
  std::vector<Number> values{0};
  std::uint64_t bits = 0;
  for (const auto& [test, must_hold] : tests) {
    std::vector<double> named;
    for (const std::string& word : test.words)
      named.push_back(parse_number(word.substr(0, word.find(".."))).value_or(0));
    values.insert(values.end(), named.begin(), named.end());
    if (test.bit_count > 0 && must_hold != (test.test == Selector::Test::is_not))
      bits |= Number{named.empty() ? 1 : named.front()}.magnitude().value_or(0) << test.first_bit;
  }
  values.insert(values.end(), {Number::whole(bits), static_cast<double>(static_cast<std::int16_t>(bits))});
  std::ranges::copy(candidates_for(point, 1), std::back_inserter(values));
  return values;
}

using Cells = std::map<std::pair<Table, int>, std::uint16_t>;

void put(Cells& cells, const Point& point, const std::optional<Words>& words) {
  int address = point.address;
  for (const std::uint16_t word : words.value_or(Words{})) {
    std::uint16_t& cell = cells[{point.table, address++}];
    cell = static_cast<std::uint16_t>((cell & ~point.encoding.mask()) | word);
  }
}

// Where points share a register, a value that suits the later one too is left alone.
void fill(Cells& cells, const Point& point) {
  Words held;
  for (int address = point.address; address < point.range().end(); ++address) {
    if (const auto cell = cells.find({point.table, address}); cell != cells.end()) held.push_back(cell->second);
  }
  const bool suits = point.encoding.bit_count == 0 && std::ssize(held) == point.encoding.size() &&
                     point.is_valid(held) &&
                     (point.encoding.type == PointType::string || point.allows(decode_number(point.encoding, held)));
  if (!suits) put(cells, point, made_up_words(point));
}

// Gives each value one decimal, and raises no fault flag.
void fill_links(Cells& cells, const Profile& profile) {
  std::map<std::string, std::vector<Flag>> tests;
  for (const Point& point : profile.points) {
    if (const Point* power = profile.point(point.power_point()))
      put(cells, *power, first_fitting(*power, candidates_for(*power, point.decimals.empty() ? -1 : 1), {}));
    for (const Flag& flag : point.flags) tests[flag.test.field].push_back(flag);
  }
  for (const auto& [name, flags] : tests) {
    const Point& source = *profile.point(name);
    put(cells, source, first_fitting(source, passing_candidates(source, flags), flags));
  }
}

}  // namespace

std::optional<Words> made_up_words(const Point& point) {
  const Encoding& encoding = point.encoding;
  if (encoding.type == PointType::string)
    return encode_string(encoding, std::string_view{"SIMULATED"}.substr(0, static_cast<std::size_t>(encoding.length)));
  return first_fitting(point, candidates_for(point, usual_value(point)), {});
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
    for (const Point* point : points) fill(*cells, *point);
    fill_links(*cells, *profile);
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
