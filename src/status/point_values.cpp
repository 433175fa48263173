#include "status/point_values.h"

#include <algorithm>
#include <array>
#include <bit>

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

}  // namespace

std::optional<PointValue> value_of(const Point& point, const Profile& profile, const WordsOf& words_of) {
  if (!point.real.empty()) return value_of(*profile.point(point.real), profile, words_of);
  const auto words = words_of(point);
  if (!words) return std::nullopt;
  if (point.encoding.type == PointType::string)
    return PointValue{.text = legible(decode_string(point.encoding, *words))};
  std::optional<double> divisor = 1;
  if (const Point* power = profile.point(point.power_point())) {
    const auto held = words_of(*power);
    if (!held) return std::nullopt;
    divisor = point.divisor(*power, *held);
  }
  if (!divisor || !point.is_valid(*words)) return PointValue{};
  const Number number = decode_number(point.encoding, *words).over(*divisor);
  if (point.is_hex) return PointValue{number, point.written(number)};
  if (point.encoding.is_64_bit() && number.is_exact()) return PointValue{number};
  // A float64 that was worked out from a text instrument's digits has noise in its last two.
  const bool is_worked_out = point.encoding.type == PointType::float64 && !point.text.fields.empty();
  const auto rounded = parse_number(is_worked_out ? number.text(15) : number_text(point.encoding, number));
  return rounded ? PointValue{*rounded} : PointValue{};
}

std::string to_string(const PointValue& value) {
  return value.text.value_or(value.number ? value.number->text() : "fault");
}

std::optional<LatestValue> latest_value(const Point& point, const Profile& profile, const Recall& recall) {
  const auto latest = [&](const Point& any) {
    const auto sample = recall({any.range(), kLongAgo, true});
    return sample && !sample->words.empty() && any.readable && !any.text.is_trigger ? sample : std::nullopt;
  };
  const auto own = latest(point);
  if (!own) return std::nullopt;
  const auto real = point.real.empty() ? std::nullopt : latest(*profile.point(point.real));
  if (real && real->sampled >= own->sampled) return latest_value(*profile.point(point.real), profile, recall);
  const WordsOf words_of = [&](const Point& other) -> std::optional<Words> {
    const auto sample = other.name == point.real ? std::nullopt : latest(other);
    return sample ? std::optional{sample->words} : std::nullopt;
  };
  if (const auto value = value_of(point, profile, words_of)) return LatestValue{*value, false, own->sampled};
  return LatestValue{
      {point.is_valid(own->words) ? std::optional{decode_count(point.encoding, own->words)} : std::nullopt},
      true,
      own->sampled};
}

}  // namespace rtugate
