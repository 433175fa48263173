#include "status/point_values.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

namespace rtugate {
namespace {

// The size of the UTF-8 character at the start; 0 if there is none, or one that could steer a terminal or hide text.
std::size_t harmless_character_size(std::string_view text) {
  const unsigned lead = low_byte(text[0]);
  const auto size = static_cast<std::size_t>(std::countl_one(low_byte(lead)));
  if (size < 2 || size > 4 || text.size() < size) return 0;
  unsigned code = lead & 0x7FU >> size;
  for (const char next : text.substr(1, size - 1)) {
    if ((low_byte(next) & 0xC0U) != 0x80) return 0;
    code = code << 6U | (low_byte(next) & 0x3FU);
  }
  constexpr std::array kLeast = {0xA0U, 0x800U, 0x10000U};
  constexpr std::array<std::pair<unsigned, unsigned>, 5> kUnseen = {
      {{0x200B, 0x200F}, {0x2028, 0x202E}, {0x2060, 0x206F}, {0xD800, 0xDFFF}, {0xFEFF, 0xFEFF}}};
  const bool is_unseen = std::any_of(kUnseen.begin(), kUnseen.end(),
                                     [&](const auto& span) { return code >= span.first && code <= span.second; });
  return code < kLeast.at(size - 2) || code > 0x10FFFF || is_unseen ? 0 : size;
}

std::string legible(std::string_view text) {
  std::string shown;
  while (!text.empty()) {
    const std::size_t size = harmless_character_size(text);
    shown += size > 0 ? std::string{text.substr(0, size)} : spelled(bytes_of(text.substr(0, 1)));
    text.remove_prefix(std::max<std::size_t>(size, 1));
  }
  return shown;
}

PointValue value_in(const Point& point, const Words& words, double divisor) {
  if (point.encoding.type == PointType::string) return {.text = legible(decode_string(point.encoding, words))};
  if (!point.is_valid(words)) return {};
  const Number number = decode_number(point.encoding, words).over(divisor);
  if (point.is_hex) return {number, point.written(number)};
  if (point.encoding.is_64_bit() && number.is_exact()) return {number};
  // A float64 that was worked out from a text instrument's digits has noise in its last two.
  const bool is_worked_out = point.encoding.type == PointType::float64 && !point.text.fields.empty();
  const auto rounded = parse_number(is_worked_out ? number.text(15) : number_text(point.encoding, number));
  return rounded ? PointValue{*rounded} : PointValue{};
}

// Without words if the latest read has ended in exception 04.
std::optional<Recalled> latest_of(const Range& range, const Recall& recall) {
  const auto sample = recall({range, kLongAgo, true});
  const bool is_fault = sample && sample->verbatim == exception_for(read_request(range), Exception::device_failure);
  return sample && (is_fault || !sample->words.empty()) ? sample : std::nullopt;
}

// If the flags are of another read than `own`, that becomes the latest sample which came with them.
FlagsSay judge_latest(const Point& point, const Profile& profile, const Recall& recall, Recalled& own) {
  const std::vector<Flag>& flags = flags_to_heed(point, profile);
  bool is_of_one_read = true;
  const FlagsSay verdict = judge_flags(flags, profile, [&](const Point& flag) -> std::optional<Words> {
    const auto sample = latest_of(flag.range(), recall);
    if (!sample || sample->words.empty()) return std::nullopt;
    is_of_one_read &= sample->sampled == own.sampled;
    return sample->words;
  });
  if (verdict != FlagsSay::good || is_of_one_read) return verdict;
  std::vector<Range> ranges = ranges_of(flags, profile);
  ranges.push_back(point.range());
  const auto hull = hull_of(ranges);
  const auto whole = hull ? latest_of(*hull, recall) : std::nullopt;
  if (!whole || whole->words.empty()) return FlagsSay::unknown;
  own = {.words = slice(whole->words, *hull, point.range()), .sampled = whole->sampled};
  return judge_flags(flags, profile, [&](const Point& flag) { return slice(whole->words, *hull, flag.range()); });
}

}  // namespace

std::optional<PointValue> value_of(const Point& point, const Profile& profile, const WordsOf& words_of) {
  const Point& shown = point.real.empty() ? point : *profile.point(point.real);
  const auto words = words_of(shown);
  const FlagsSay flags = words ? judge_flags(flags_to_heed(shown, profile), profile, words_of) : FlagsSay::unknown;
  if (flags != FlagsSay::good) return flags == FlagsSay::fault ? std::optional{PointValue{}} : std::nullopt;
  const Point* power = profile.point(point.power_point());
  const auto held = power != nullptr ? words_of(*power) : std::nullopt;
  const double divisor = held ? point.divisor(*power, *held).value_or(0) : 0;
  // A `real` twin has its decimal point already, and wants only the number of decimals to show.
  const bool needs_divisor = power != nullptr && &shown == &point;
  if (needs_divisor && divisor == 0) return held ? std::optional{PointValue{}} : std::nullopt;
  PointValue value = value_in(shown, *words, needs_divisor ? divisor : 1);
  if (divisor > 1) value.decimals = static_cast<int>(std::lround(std::log10(divisor)));
  return value;
}

std::string to_string(const PointValue& value) {
  if (value.text || !value.number) return value.text.value_or("fault");
  std::string text = value.number->text();
  if (value.decimals <= 0 || text.find('e') != std::string::npos) return text;
  if (text.find('.') == std::string::npos) text += '.';
  text.resize(std::max(text.size(), text.find('.') + 1 + static_cast<std::size_t>(value.decimals)), '0');
  return text;
}

std::optional<LatestValue> latest_value(const Point& point, const Profile& profile, const Recall& recall) {
  auto own = point.readable && !point.text.is_trigger ? latest_of(point.range(), recall) : std::nullopt;
  if (!own) return std::nullopt;
  const auto real = point.real.empty() ? std::nullopt : latest_of(profile.point(point.real)->range(), recall);
  if (real && real->sampled >= own->sampled) return latest_value(*profile.point(point.real), profile, recall);
  const FlagsSay verdict = own->words.empty() ? FlagsSay::fault : judge_latest(point, profile, recall, *own);
  if (verdict == FlagsSay::unknown) return std::nullopt;
  if (verdict == FlagsSay::fault) return LatestValue{{}, false, own->sampled};
  const Point* power = profile.point(point.power_point());
  if (power == nullptr && point.real.empty()) return LatestValue{value_in(point, own->words, 1), false, own->sampled};
  const auto held = power != nullptr ? latest_of(power->range(), recall) : std::nullopt;
  if (held && !held->words.empty() && (point.exponent_point.empty() || held->sampled == own->sampled)) {
    const auto divisor = point.divisor(*power, held->words);
    return LatestValue{divisor ? value_in(point, own->words, *divisor) : PointValue{}, false, own->sampled};
  }
  return LatestValue{
      {point.is_valid(own->words) ? std::optional{decode_count(point.encoding, own->words)} : std::nullopt},
      true,
      own->sampled};
}

}  // namespace rtugate
