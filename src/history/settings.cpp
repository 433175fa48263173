#include "history/settings.h"

#include <map>

#include "base/text.h"

namespace rtugate {
namespace {

std::optional<double> parse_amount(std::string_view text, const std::map<std::string_view, double>& units,
                                   double most) {
  const std::string bare = lower_case(trimmed(text));
  const std::size_t unit_at = std::min(bare.find_first_not_of("0123456789."), bare.size());
  const auto amount = parse_number(bare.substr(0, unit_at));
  const auto unit = units.find(trimmed(std::string_view{bare}.substr(unit_at)));
  if (!amount || unit == units.end() || *amount * unit->second > most) return std::nullopt;
  return *amount * unit->second;
}

}  // namespace

std::optional<Duration> parse_age(std::string_view text) {
  constexpr double kDay = 86400;
  const auto seconds = parse_amount(
      text, {{"s", 1}, {"min", 60}, {"h", 3600}, {"d", kDay}, {"day", kDay}, {"days", kDay}}, 36525 * kDay);
  return seconds ? std::optional{from_seconds(*seconds)} : std::nullopt;
}

std::optional<std::int64_t> parse_size(std::string_view text) {
  const auto bytes = parse_amount(
      text, {{"kb", 1e3}, {"kib", 0x1p10}, {"mb", 1e6}, {"mib", 0x1p20}, {"gb", 1e9}, {"gib", 0x1p30}}, 0x1p40);
  return bytes ? std::optional{static_cast<std::int64_t>(*bytes)} : std::nullopt;
}

}  // namespace rtugate
