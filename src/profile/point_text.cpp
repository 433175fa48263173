#include "profile/point_text.h"

#include <fmt/core.h>

namespace rtugate {
namespace {

std::optional<Number> parse_hex_digits(const std::string& word) {
  return Number::parse(lower_case(word).starts_with("0x") ? word : "0x" + word);
}

std::string what_it_takes(const Point& point, double divisor) {
  Strings values;
  for (const Number& value : point.allowed) values.push_back(point.written(value.over(divisor)));
  if (!values.empty()) return "only " + joined(values, ", ");
  return point.written(point.least.value_or(0).over(divisor)) + " to " +
         point.written(point.most.value_or(0).over(divisor));
}

}  // namespace

std::optional<Number> parse_value(const std::string& word) {
  const std::string lower = lower_case(word);
  if (lower == "on" || lower == "true") return 1;
  if (lower == "off" || lower == "false") return 0;
  return Number::parse(word);
}

Result<std::uint16_t> word_for_address(Table table, const std::string& word) {
  const bool is_bit = holds_bits(table);
  const auto value = parse_value(word);
  const PointType type = value && *value < 0 ? PointType::int16 : PointType::uint16;
  const auto encoded = value ? encode_number_exactly({is_bit ? PointType::bit : type}, *value) : std::nullopt;
  if (encoded) return encoded->front();
  return Failure{fmt::format("{} does not fit; {}", in_quotes(word),
                             is_bit ? "a coil takes 0 or 1" : "a register takes a whole number from -32768 to 65535")};
}

Result<Words> words_for_point(const Point& point, const std::string& word, double divisor) {
  const bool is_string = point.encoding.type == PointType::string;
  std::optional<Number> value;
  if (!is_string) value = point.is_hex ? parse_hex_digits(word) : parse_value(word);
  if (point.is_hex && !value) return Failure{fmt::format("{} takes hex digits, not {}", point.name, in_quotes(word))};
  if (!is_string && !value) return Failure{fmt::format("{} is no number", in_quotes(word))};
  if (value && (point.least || !point.allowed.empty()) && !point.allows(value->times(divisor)))
    return Failure{fmt::format("{} takes {}", point.name, what_it_takes(point, divisor))};
  const auto words =
      value ? encode_number_exactly(point.encoding, value->times(divisor)) : encode_string(point.encoding, word);
  if (words) return *words;
  if (is_string) return Failure{fmt::format("{} holds at most {} characters", point.name, point.encoding.length)};
  return Failure{fmt::format("{} cannot hold {} exactly; its type is {}, in steps of {:g}", point.name, word,
                             to_string(point.encoding.type), point.encoding.scale / divisor)};
}

}  // namespace rtugate
