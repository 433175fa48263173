#include "profile/flags.h"

#include <algorithm>

namespace rtugate {
namespace {

Reading reading_of(const Point& point, const Words& words, bool for_bits) {
  if (point.encoding.type == PointType::string) return {.text = decode_string(point.encoding, words)};
  const Number number = decode_number(point.encoding, words);
  // Only a number that is not taken for decimal digits has bits when it is negative.
  return {.text = number_text(point.encoding, number), .number = number.value(), .is_decimal = !for_bits};
}

}  // namespace

bool passes(const Flag& flag, const Point& source, const Words& words) {
  if (!source.is_valid(words)) return false;
  const auto result = select(flag.test, {{flag.test.field, reading_of(source, words, flag.test.bit_count > 0)}});
  return result && result->number && (*result->number != 0) == flag.must_hold;
}

FlagsSay judge_flags(const std::vector<Flag>& flags, const Profile& profile, const WordsOf& words_of) {
  FlagsSay verdict = FlagsSay::good;
  for (const Flag& flag : flags) {
    const Point& source = *profile.point(flag.test.field);
    const auto words = words_of(source);
    if (!words) verdict = std::max(verdict, FlagsSay::unknown);
    if (words && !passes(flag, source, *words)) verdict = FlagsSay::fault;
  }
  return verdict;
}

const std::vector<Flag>& flags_to_heed(const Point& point, const Profile& profile) {
  static const std::vector<Flag> none;
  if (const Point* twin = profile.point(point.real)) return twin->flags;
  return profile.protocol == "text" ? none : point.flags;
}

std::vector<Range> ranges_of(const std::vector<Flag>& flags, const Profile& profile) {
  std::vector<Range> ranges;
  for (const Flag& flag : flags) {
    const Range range = profile.point(flag.test.field)->range();
    if (std::ranges::count(ranges, range) == 0) ranges.push_back(range);
  }
  return ranges;
}

const Point* exponent_of(const Point& point, const Profile& profile) { return profile.point(point.exponent_point); }

std::vector<Range> companions_of(const Point& point, const Profile& profile) {
  std::vector<Range> ranges = ranges_of(flags_to_heed(point, profile), profile);
  if (const Point* exponent = exponent_of(point, profile)) ranges.push_back(exponent->range());
  return ranges;
}

std::optional<Range> hull_of(const std::vector<Range>& ranges) {
  Range hull = ranges.front();
  for (const Range& range : ranges) {
    if (range.table != hull.table) return std::nullopt;
    const int first = std::min(hull.first, range.first);
    hull = {hull.table, first, std::max(hull.end(), range.end()) - first};
  }
  return hull;
}

}  // namespace rtugate
