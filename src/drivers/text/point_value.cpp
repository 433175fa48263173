#include "drivers/text/point_value.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace rtugate {
namespace {

constexpr double kMostDecimals = 15;

std::optional<double> looked_up(const std::vector<std::pair<std::string, double>>& map, const std::string& word) {
  const auto found = std::find_if(map.begin(), map.end(), [&](const auto& entry) { return entry.first == word; });
  return found == map.end() ? std::nullopt : std::optional{found->second};
}

// Scale and offset leave an error in the last digits of the largest term.
double without_rounding_error(double value, double largest_term) {
  if (largest_term == 0 || !std::isfinite(value)) return value;
  const int decimals = 14 - static_cast<int>(std::floor(std::log10(largest_term)));
  return decimals < 0 ? value : parse_number(fmt::format("{:.{}f}", value, decimals)).value_or(value);
}

std::optional<double> value_of_field(const TextBinding& binding, const Reading& reading) {
  if (const auto mapped = looked_up(binding.map, reading.text)) return mapped;
  if (binding.other) return binding.other;
  if (!reading.number) return std::nullopt;
  switch (binding.take) {
    case TextBinding::Take::digits:
      return reading.digits;
    case TextBinding::Take::decimals:
      return reading.decimals;
    case TextBinding::Take::degrees: {
      const double minutes = std::fmod(*reading.number, 100);
      return std::abs(minutes) < 60 ? std::optional{std::trunc(*reading.number / 100) + minutes / 60} : std::nullopt;
    }
    case TextBinding::Take::number:
      break;
  }
  return reading.number;
}

// How many of the conditions hold. Nothing if one cannot be told.
std::optional<std::size_t> count_holding(const std::vector<Selector>& conditions, const Readings& readings) {
  std::size_t holding = 0;
  for (const Selector& condition : conditions) {
    const auto reading = select(condition, readings);
    if (!reading || !reading->number) return std::nullopt;
    if (*reading->number != 0) ++holding;
  }
  return holding;
}

bool is_said_valid(const TextBinding& binding, const Readings& readings) {
  return count_holding(binding.valid_if, readings) == binding.valid_if.size() &&
         count_holding(binding.invalid_if, readings) == std::size_t{0};
}

std::optional<double> decimals_in(const TextBinding& binding, const Readings& readings) {
  if (!binding.decimals_field) return 0;
  const auto reading = select(*binding.decimals_field, readings);
  if (!reading) return std::nullopt;
  const auto count = binding.decimals_map.empty() ? reading->number : looked_up(binding.decimals_map, reading->text);
  return count && std::abs(*count) <= kMostDecimals && *count == std::round(*count) ? count : std::nullopt;
}

double field_scaled(const TextBinding& binding, double field) {
  if (binding.field_scale == 1 && binding.field_offset == 0) return field;
  const double product = field * binding.field_scale;
  return without_rounding_error(product + binding.field_offset,
                                std::max(std::abs(product), std::abs(binding.field_offset)));
}

std::optional<double> value_from(const TextBinding& binding, const Readings& readings) {
  std::optional<double> value;
  for (const Selector& source : binding.fields) {
    const auto field = select(source, readings);
    if (!field)
      return binding.keeps_last && !readings.contains(source.field) ? std::optional{binding.initial} : std::nullopt;
    if (field->is_empty && binding.fields.size() == 1) return binding.empty;
    const auto one = field->is_empty ? binding.empty : value_of_field(binding, *field);
    if (!one) return std::nullopt;
    value = binding.fields.size() == 1 ? *one : static_cast<double>(value.value_or(0) != 0 || *one != 0);
  }
  const auto decimals = decimals_in(binding, readings);
  const auto negations = count_holding(binding.negative_if, readings);
  if (!value || !decimals || !negations) return std::nullopt;
  return field_scaled(binding, (*negations > 0 ? -std::abs(*value) : *value) / std::pow(10.0, *decimals));
}

std::optional<Words> words_of_text(const Point& point, const std::string& text) {
  // A client takes a NUL for the end of the string.
  return text.find('\0') == std::string::npos ? encode_string(point.encoding, text) : std::nullopt;
}

std::optional<Words> words_of_value(const Point& point, std::optional<double> value) {
  auto words = value ? encode(point.encoding, *value) : std::nullopt;
  return words && point.is_valid(*words) ? words : std::nullopt;
}

bool holds_same_value(const Point& point, const std::optional<Words>& found, const Words& written) {
  if (!found) return false;
  if (point.encoding.type == PointType::string)
    return decode_string(point.encoding, *found) == trimmed(decode_string(point.encoding, written));
  if (!is_float(point.encoding.type)) return *found == written;
  const double left = decode_raw(point.encoding, *found);
  const double right = decode_raw(point.encoding, written);
  const double tolerance = point.encoding.type == PointType::float32 ? std::numeric_limits<float>::epsilon() : 1e-14;
  return std::abs(left - right) <= std::max(std::abs(left), std::abs(right)) * tolerance;
}

}  // namespace

std::optional<Words> words_from(const Point& point, const Readings& readings) {
  if (point.text.is_trigger) return Words{0};
  if (!is_said_valid(point.text, readings)) return std::nullopt;
  if (point.encoding.type != PointType::string) return words_of_value(point, value_from(point.text, readings));
  if (const auto field = select(point.text.fields.front(), readings)) return words_of_text(point, field->text);
  return point.text.keeps_last ? encode_string(point.encoding, "") : std::nullopt;
}

std::optional<Words> unless_flagged(const Point& point, const Profile& profile, const WordsOf& words_of) {
  return judge_flags(point.flags, profile, words_of) == FlagsSay::good ? words_of(point) : std::nullopt;
}

bool shows_written(const Point& point, const Readings& readings, const Words& written) {
  return holds_same_value(point, words_from(point, readings), written);
}

bool echoes_written(const Point& point, const Reading& echo, const Words& written) {
  if (point.encoding.type == PointType::string)
    return holds_same_value(point, words_of_text(point, echo.text), written);
  const auto field = value_of_field(point.text, echo);
  return field && holds_same_value(point, words_of_value(point, field_scaled(point.text, *field)), written);
}

std::optional<Spelling> spelling_of(const Point& point, const Words& words) {
  const Encoding& encoding = point.encoding;
  const TextBinding& binding = point.text;
  if (encoding.type == PointType::string) return Spelling{.text = decode_string(encoding, words)};
  const double value = decode(encoding, words);
  if (!point.allows(decode_number(encoding, words))) return std::nullopt;
  double field = (value - binding.field_offset) / binding.field_scale;
  if (encoding.is_scaled() || field != value) {
    const double largest = std::max({std::abs(value), std::abs(encoding.offset), std::abs(binding.field_offset)});
    field = without_rounding_error(field, largest / std::abs(binding.field_scale));
  }
  for (const auto& [word, meaning] : binding.map) {
    if (nearly_equal(meaning, field)) return Spelling{.text = word};
  }
  if (!binding.map.empty()) return std::nullopt;
  return Spelling{.number = field, .is_exact = encoding.type != PointType::float32};
}

}  // namespace rtugate
