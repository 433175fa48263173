#include "finding/matches.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace rtugate {
namespace {

constexpr int kWidestPowerOfTen = 9;

struct TypeRank {
  PointType type;
  double oddness;
};
constexpr std::array<TypeRank, 10> kTypeRanks = {{{PointType::float32, 0},
                                                  {PointType::int16, 0.5},
                                                  {PointType::uint16, 0.5},
                                                  {PointType::int32, 1},
                                                  {PointType::uint32, 1},
                                                  {PointType::float64, 2},
                                                  {PointType::int64, 3},
                                                  {PointType::uint64, 3},
                                                  {PointType::bcd16, 3},
                                                  {PointType::bcd32, 3.5}}};
// In the order of the enumeration.
constexpr std::array kOrderOddness = {0.0, 0.2, 4.0, 3.5};

// A float holds the number itself, and an integer counts in its last digit. Either may be in W where kW are shown.
double oddness_of_power(int power, PointType type, const Displayed& shown) {
  if (is_float(type)) return power == 0 ? 0 : (power % 3 == 0 ? 1.5 : 4) + std::abs(power) / 3.0;
  const int finer = -shown.decimals - power;
  return finer >= 0 ? 0.7 * finer : -1.5 * finer;
}

std::optional<Location> match_at(const Displayed& shown, const Range& place, const Words& words, Encoding encoding) {
  const double raw = decode_raw(encoding, words);
  const bool is_unsigned =
      encoding.type == PointType::uint16 || encoding.type == PointType::uint32 || encoding.type == PointType::uint64;
  // Where the signed type gives the same, that one stands for both.
  if (!(raw * shown.value > 0) || !std::isfinite(raw) || (is_unsigned && raw < std::ldexp(1, 16 * place.count - 1)))
    return std::nullopt;
  const double power = std::round(std::log10(shown.value / raw));
  if (!(std::abs(power) <= kWidestPowerOfTen)) return std::nullopt;
  encoding.scale = std::pow(10, power);
  // In steps of the last digit.
  const double excess = (std::abs(raw * encoding.scale) - std::abs(shown.value)) * std::pow(10, shown.decimals);
  const double slack =
      encoding.type == PointType::float32 ? std::abs(shown.value) * std::pow(10, shown.decimals) * 1e-7 : 0;
  if (excess < -0.5001 - slack || excess > 0.9999 + slack) return std::nullopt;
  const double oddness = oddness_of_power(static_cast<int>(power), encoding.type, shown) +
                         kOrderOddness.at(static_cast<std::size_t>(encoding.order)) +
                         (excess > 0.5001 + slack ? 1.5 : 0) + (place.count > 1 && place.first % 2 == 1 ? 0.3 : 0);
  return Location{place, encoding, decode_number(encoding, words), oddness};
}

Words words_at(const Range& place, const Registers& registers) {
  Words words;
  for (int address = place.first; address < place.end(); ++address) {
    const auto found = registers.find({place.table, address});
    if (found == registers.end()) return {};
    words.push_back(found->second);
  }
  return words;
}

}  // namespace

std::optional<Displayed> Displayed::parse(std::string text) {
  std::ranges::replace(text, ',', '.');
  const bool is_plain = text.find_first_not_of("+-.0123456789") == std::string::npos;
  const auto number = is_plain ? Number::parse(text) : std::nullopt;
  if (!number) return std::nullopt;
  const std::size_t point = text.find('.');
  return Displayed{number->value(), point == std::string::npos ? 0 : static_cast<int>(text.size() - point - 1)};
}

std::vector<Location> locate(const Displayed& shown, const Registers& registers) {
  std::vector<Location> found;
  for (const auto& [key, word] : registers) {
    for (const auto [type, oddness] : kTypeRanks) {
      const Range place{key.first, key.second, Encoding{type}.size()};
      const Words words = words_at(place, registers);
      for (const WordOrder order : {WordOrder::abcd, WordOrder::cdab, WordOrder::badc, WordOrder::dcba}) {
        if (words.empty() || (place.count == 1 && (order == WordOrder::cdab || order == WordOrder::dcba))) continue;
        if (const auto match = match_at(shown, place, words, {type, order}))
          found.emplace_back(*match).oddness += oddness;
      }
    }
  }
  std::ranges::stable_sort(found, {}, &Location::oddness);
  return found;
}

std::string point_yaml(const Location& location) {
  const Encoding& encoding = location.encoding;
  std::string yaml = fmt::format("{{name: value, table: {}, address: {}, type: {}", to_string(location.place.table),
                                 location.place.first, to_string(encoding.type));
  if (encoding.size() > 1 || encoding.order != WordOrder::abcd) yaml += ", word_order: " + to_string(encoding.order);
  if (encoding.scale != 1) yaml += fmt::format(", scale: {:g}", encoding.scale);
  return yaml + "}";
}

}  // namespace rtugate
