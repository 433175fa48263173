#include "status/last_values.h"

namespace rtugate {

std::optional<PointValue> value_of(const Point& point, const Profile& profile, const WordsOf& words_of) {
  if (!point.real.empty()) return value_of(*profile.point(point.real), profile, words_of);
  const auto words = words_of(point);
  if (!words) return std::nullopt;
  if (point.encoding.type == PointType::string)
    return PointValue{.text = spelled(bytes_of(decode_string(point.encoding, *words)))};
  std::optional<double> divisor = 1;
  if (!point.decimals.empty()) {
    const Point& decimals = *profile.point(point.decimals);
    const auto count = words_of(decimals);
    if (!count) return std::nullopt;
    divisor = power_of_decimals(decimals, *count);
  }
  if (!divisor || !point.is_valid(*words)) return PointValue{};
  const Number number = decode_number(point.encoding, *words).over(*divisor);
  if (point.is_hex) return PointValue{number, point.written(number)};
  return PointValue{.number = Number::parse(number_text(point.encoding, number))};
}

std::string to_string(const PointValue& value) {
  return value.text.value_or(value.number ? value.number->text() : "fault");
}

void LastValues::record(const std::string& line, const Device& device, const Range& range, const Pdu& answer,
                        Time sampled) {
  const auto values = device.profile && device.listed ? parse_read_answer(range, answer) : std::nullopt;
  if (!values) return;
  std::map<std::string, Seen>& seen = seen_[{line, device.unit}];
  for (const Point* point : device.profile->points_in(range)) {
    if (!range.contains(point->range()) || point->text.is_trigger || !point->readable) continue;
    const auto [entry, is_new] = seen.try_emplace(point->name);
    if (is_new || sampled >= entry->second.sampled) entry->second = {slice(*values, range, point->range()), sampled};
  }
}

std::optional<LastValues::Known> LastValues::find(const std::string& line, const Device& device,
                                                  const Point& point) const {
  const auto seen = seen_.find({line, device.unit});
  if (seen == seen_.end() || !seen->second.contains(point.name)) return std::nullopt;
  const Seen& own = seen->second.at(point.name);
  if (const auto real = seen->second.find(point.real);
      real != seen->second.end() && real->second.sampled >= own.sampled) {
    return find(line, device, *device.profile->point(point.real));
  }
  const WordsOf words_of = [&](const Point& other) -> std::optional<Words> {
    const auto found = seen->second.find(other.name);
    return found == seen->second.end() || other.name == point.real ? std::nullopt : std::optional{found->second.words};
  };
  if (const auto value = value_of(point, *device.profile, words_of)) return Known{*value, false, own.sampled};
  return Known{{point.is_valid(own.words) ? std::optional{decode_count(point.encoding, own.words)} : std::nullopt},
               true,
               own.sampled};
}

}  // namespace rtugate
