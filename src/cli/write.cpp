#include <fmt/core.h>

#include "cli/support/register_access.h"
#include "status/point_values.h"

namespace rtugate {
namespace {

std::optional<Number> parse_value(const std::string& word) {
  const std::string lower = lower_case(word);
  if (lower == "on" || lower == "true") return 1;
  if (lower == "off" || lower == "false") return 0;
  return Number::parse(word);
}

Result<Words> words_for_addresses(const Selection& selection) {
  const bool are_bits = holds_bits(selection.range.table);
  Words words;
  for (const std::string& word : selection.values) {
    const auto value = parse_value(word);
    const PointType type = value && *value < 0 ? PointType::int16 : PointType::uint16;
    const auto encoded = value ? encode_number_exactly({are_bits ? PointType::bit : type}, *value) : std::nullopt;
    if (!encoded)
      return Failure{
          fmt::format("{} does not fit; {}", in_quotes(word),
                      are_bits ? "a coil takes 0 or 1" : "a register takes a whole number from -32768 to 65535")};
    words.push_back(encoded->front());
  }
  return words;
}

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

Exit write_selection(ModbusClient& client, const Selection& selection, const AccessOptions& options) {
  double divisor = 1;
  if (const Point* power =
          selection.point != nullptr ? selection.profile->point(selection.point->power_point()) : nullptr) {
    const auto held = client.read(selection.unit, power->range());
    const auto known = held ? selection.point->divisor(*power, *held) : std::nullopt;
    if (!known)
      return report_failure(selection, client, "cannot learn its decimals" + (held ? "" : ": " + held.error()), false);
    divisor = *known;
  }
  const auto words = selection.point != nullptr ? words_for_point(*selection.point, selection.values[0], divisor)
                                                : words_for_addresses(selection);
  if (!words) return report(Exit::usage, words.error());
  if (const auto failure = client.write(selection.unit, {selection.range, *words}))
    return report_failure(selection, client, failure->message, true);
  if (options.json) {
    print_json({{"unit", number(selection.unit)},
                {"table", to_string(selection.range.table)},
                {"address", selection.range.first},
                {"written", *words}});
  } else {
    fmt::print("{}\n", selection.unit == Unit{0} ? "sent" : "written");
  }
  return Exit::success;
}

std::string misuse_of_write(const Selection& selection) {
  if (selection.is_whole_device()) return "name the point and its value, as in: DEVICE.POINT 12.5";
  if (selection.values.empty() || (selection.point != nullptr && selection.values.size() > 1))
    return "give the value to write: one for a point, or one for each address";
  if (selection.point != nullptr ? !selection.point->writable : !is_writable(selection.range.table))
    return "that is read-only";
  return selection.range.table == Table::holding && selection.range.count > 123
             ? "one request writes at most 123 registers"
             : "";
}

}  // namespace

Exit write_command(const std::string& config_path, const AccessOptions& options) {
  return with_gateway(config_path, options, misuse_of_write, write_selection);
}

}  // namespace rtugate
