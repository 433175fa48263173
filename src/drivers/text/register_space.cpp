#include "drivers/text/register_space.h"

#include <algorithm>
#include <cmath>

namespace rtugate {
namespace {

std::optional<double> value_of_field(const TextBinding& binding, const Reading& reading) {
  for (const auto& [word, value] : binding.map) {
    if (word == reading.text) return value;
  }
  if (binding.other) return binding.other;
  if (!reading.number) return std::nullopt;
  switch (binding.take) {
    case TextBinding::Take::digits:
      return reading.digits;
    case TextBinding::Take::decimals:
      return reading.decimals;
    case TextBinding::Take::number:
      break;
  }
  return reading.number;
}

std::optional<double> value_from(const TextBinding& binding, const Readings& readings) {
  std::optional<double> value;
  for (const std::string& name : binding.fields) {
    const auto field = readings.find(name);
    if (field == readings.end()) return binding.keeps_last ? std::optional{binding.initial} : std::nullopt;
    const auto one = value_of_field(binding, field->second);
    if (!one) return std::nullopt;
    value = binding.fields.size() == 1 ? *one : static_cast<double>(value.value_or(0) != 0 || *one != 0);
  }
  if (!value || binding.decimals_field.empty()) return value;
  const auto decimals = readings.find(binding.decimals_field);
  if (decimals == readings.end() || !decimals->second.number) return std::nullopt;
  return *value / std::pow(10.0, *decimals->second.number);
}

}  // namespace

bool is_reserved(const Profile& profile, Table table, int address) {
  return std::any_of(profile.reserved.begin(), profile.reserved.end(),
                     [&](const Range& range) { return range.table == table && range.contains(address); });
}

bool can_read(const Profile& profile, const Range& range) {
  const std::vector<const Point*> points = profile.points_in(range);
  if (std::any_of(points.begin(), points.end(), [](const Point* point) { return !point->readable; })) return false;
  for (int address = range.first; address < range.end(); ++address) {
    const auto covers = [&](const Point* point) { return point->range().contains(address); };
    if (std::none_of(points.begin(), points.end(), covers) && !is_reserved(profile, range.table, address)) return false;
  }
  return true;
}

std::optional<Words> words_from(const Point& point, const Readings& readings) {
  if (point.text.is_trigger) return Words{0};
  if (point.encoding.type == PointType::string) {
    const auto field = readings.find(point.text.fields.front());
    if (field != readings.end()) return encode_string(point.encoding, field->second.text);
    return point.text.keeps_last ? encode_string(point.encoding, "") : std::nullopt;
  }
  const auto value = value_from(point.text, readings);
  auto words = value ? encode(point.encoding, *value) : std::nullopt;
  return words && point.is_valid(*words) ? words : std::nullopt;
}

std::optional<Spelling> spelling_of(const Point& point, const Words& words) {
  if (point.encoding.type == PointType::string) return Spelling{.text = decode_string(point.encoding, words)};
  const double value = decode(point.encoding, words);
  if (!point.allows(value)) return std::nullopt;
  for (const auto& [word, meaning] : point.text.map) {
    if (nearly_equal(meaning, value)) return Spelling{.text = word};
  }
  if (!point.text.map.empty()) return std::nullopt;
  return Spelling{.number = value};
}

Pdu answer_from(const Profile& profile, const Range& range,
                const std::function<const Readings&(const Point&)>& readings_of) {
  Words values(static_cast<std::size_t>(range.count));
  for (const Point* point : profile.points_in(range)) {
    const auto words = words_from(*point, readings_of(*point));
    if (!words) return exception_for(read_request(range), Exception::device_failure);
    for (int address = std::max(point->address, range.first); address < std::min(point->range().end(), range.end());
         ++address) {
      values[static_cast<std::size_t>(address - range.first)] |=
          (*words)[static_cast<std::size_t>(address - point->address)];
    }
  }
  return read_answer(range.table, values);
}

}  // namespace rtugate
