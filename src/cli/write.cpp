#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "cli/support/modbus_client.h"
#include "cli/support/register_map.h"
#include "cli/support/register_selection.h"
#include "cli/support/table.h"
#include "status/last_values.h"

namespace rtugate {
namespace {

using Printed = nlohmann::ordered_json;

void print_json(const Printed& json) {
  fmt::print("{}\n", json.dump(-1, ' ', false, Printed::error_handler_t::replace));
}

Exit failed(const Target& target, const ModbusClient& client, const std::string& error, bool was_write) {
  std::string hint;
  if (client.exception() == Exception::illegal_function)
    hint = "; the instrument lacks that function, or a rule under \"clients\" forbids it";
  if (client.exception() == Exception::illegal_address) hint = "; \"rtugate map\" shows what it has";
  if (client.exception() == Exception::device_failure) {
    hint = was_write ? "; the instrument refused or kept another value, and may be locked"
                     : "; the instrument reports an error, or its value does not fit the register";
  }
  if (client.exception() == Exception::no_path) hint = "; no line has that unit, or its port is missing";
  if (client.exception() == Exception::no_reply) hint = "; \"rtugate status\" says why";
  if (was_write && client.exception().value_or(Exception::no_reply) == Exception::no_reply)
    hint += "; it may have been written, so read it back";
  return report(Exit::failure, fmt::format("unit {}: {}{}", number(target.unit), error, hint));
}

Exit read_addresses(ModbusClient& client, const Target& target, const AccessOptions& options) {
  const auto words = client.read(target.unit, target.range);
  if (!words) return failed(target, client, words.error(), false);
  const auto [table, first, count] = target.range;
  if (options.json) {
    print_json({{"unit", number(target.unit)}, {"table", to_string(table)}, {"address", first}, {"values", *words}});
    return Exit::success;
  }
  std::vector<Strings> rows = {
      {to_string(table), "number", "value", holds_bits(table) ? "" : "signed", holds_bits(table) ? "" : "hex"}};
  int address = first;
  for (const std::uint16_t word : *words) {
    rows.push_back({std::to_string(address), reference_number(table, address), std::to_string(word),
                    holds_bits(table) ? "" : std::to_string(static_cast<std::int16_t>(word)),
                    holds_bits(table) ? "" : fmt::format("{:04X}", word)});
    ++address;
  }
  fmt::print("{}", as_table(rows));
  return Exit::success;
}

Exit read_point(ModbusClient& client, const Target& target, const AccessOptions& options) {
  std::string error;
  const auto value = value_of(*target.point, *target.profile, [&](const Point& point) -> std::optional<Words> {
    const auto words = client.read(target.unit, point.range());
    if (words) return *words;
    error = words.error();
    return std::nullopt;
  });
  if (!value) return failed(target, client, error, false);
  if (!value->number && !value->text)
    return report(Exit::failure, options.words[0] + " holds a fault code and no value; check the sensor");
  if (options.json) {
    print_json({{"point", options.words[0]},
                {"value", value->number ? Printed(*value->number) : Printed(*value->text)},
                {"unit", target.point->unit}});
  } else {
    fmt::print("{}\n", trimmed(to_string(*value) + " " + target.point->unit));
  }
  return Exit::success;
}

std::optional<double> parse_value(const std::string& word) {
  const std::string lower = lower_case(word);
  if (lower == "on" || lower == "true") return 1;
  if (lower == "off" || lower == "false") return 0;
  return parse_number(word);
}

Result<Words> words_for_addresses(const Target& target) {
  const bool are_bits = holds_bits(target.range.table);
  Words words;
  for (const std::string& word : target.values) {
    const auto value = parse_value(word);
    const PointType type = value && *value < 0 ? PointType::int16 : PointType::uint16;
    const auto encoded = value ? encode_exactly({are_bits ? PointType::bit : type}, *value) : std::nullopt;
    if (!encoded)
      return Failure{
          fmt::format("{} does not fit; {}", in_quotes(word),
                      are_bits ? "a coil takes 0 or 1" : "a register takes a whole number from -32768 to 65535")};
    words.push_back(encoded->front());
  }
  return words;
}

std::optional<double> parse_hex_digits(const std::string& word) {
  if (word.find_first_of("+-") != std::string::npos) return std::nullopt;
  const auto value = parse_integer(lower_case(word).starts_with("0x") ? word : "0x" + word);
  return value ? std::optional{static_cast<double>(*value)} : std::nullopt;
}

std::string what_it_takes(const Point& point, double divisor) {
  Strings values;
  for (const double value : point.allowed) values.push_back(point.written(value / divisor));
  if (!values.empty()) return "only " + joined(values, ", ");
  return point.written(point.least.value_or(0) / divisor) + " to " + point.written(point.most.value_or(0) / divisor);
}

Result<Words> words_for_point(const Point& point, const std::string& word, double divisor) {
  const bool is_string = point.encoding.type == PointType::string;
  std::optional<double> value;
  if (!is_string) value = point.is_hex ? parse_hex_digits(word) : parse_value(word);
  if (point.is_hex && !value) return Failure{fmt::format("{} takes hex digits, not {}", point.name, in_quotes(word))};
  if (!is_string && !value) return Failure{fmt::format("{} is no number", in_quotes(word))};
  if (value && (point.least || !point.allowed.empty()) && !point.allows(*value * divisor))
    return Failure{fmt::format("{} takes {}", point.name, what_it_takes(point, divisor))};
  const auto words = value ? encode_exactly(point.encoding, *value * divisor) : encode_string(point.encoding, word);
  if (words) return *words;
  if (is_string) return Failure{fmt::format("{} holds at most {} characters", point.name, point.encoding.length)};
  return Failure{fmt::format("{} cannot hold {} exactly; its type is {}, in steps of {:g}", point.name, word,
                             to_string(point.encoding.type), point.encoding.scale / divisor)};
}

Exit write_target(ModbusClient& client, const Target& target, const AccessOptions& options) {
  double divisor = 1;
  if (const Point* decimals = target.point != nullptr ? target.profile->point(target.point->decimals) : nullptr) {
    const auto count = client.read(target.unit, decimals->range());
    const auto power = count ? power_of_decimals(*decimals, *count) : std::nullopt;
    if (!power) return failed(target, client, "cannot learn its decimals" + (count ? "" : ": " + count.error()), false);
    divisor = *power;
  }
  const auto words =
      target.point != nullptr ? words_for_point(*target.point, target.values[0], divisor) : words_for_addresses(target);
  if (!words) return report(Exit::usage, words.error());
  if (const auto failure = client.write(target.unit, {target.range, *words}))
    return failed(target, client, failure->message, true);
  if (options.json) {
    print_json({{"unit", number(target.unit)},
                {"table", to_string(target.range.table)},
                {"address", target.range.first},
                {"written", *words}});
  } else {
    fmt::print("{}\n", target.unit == Unit{0} ? "sent" : "written");
  }
  return Exit::success;
}

std::string misuse_of(const Target& target, bool is_write) {
  if (!is_write && target.point != nullptr && !target.point->readable) return "that is write-only";
  if (!is_write) return target.values.empty() ? "" : "too many arguments; for several addresses use --count";
  if (target.values.empty() || (target.point != nullptr && target.values.size() > 1))
    return "give the value to write: one for a point, or one for each address";
  if (target.point != nullptr ? !target.point->writable : !is_writable(target.range.table)) return "that is read-only";
  return target.range.table == Table::holding && target.range.count > 123 ? "one request writes at most 123 registers"
                                                                          : "";
}

}  // namespace

Exit access_command(const std::string& config_path, const AccessOptions& options, bool is_write) {
  std::optional<Config> config;
  if (names_a_point(options) || options.gateway.empty()) {
    config = load_or_report(config_path);
    if (!config) return Exit::usage;
  }
  const auto target = resolve_target(options, config ? &*config : nullptr);
  if (!target) return report(Exit::usage, target.error());
  if (const std::string misuse = misuse_of(*target, is_write); !misuse.empty()) return report(Exit::usage, misuse);
  const auto endpoint = gateway_endpoint(options.gateway, config ? &*config : nullptr, target->line);
  if (!endpoint) return report(Exit::usage, endpoint.error());
  if (options.gateway.empty() && !is_on_line(*config, target->unit, target->line)) {
    return report(Exit::usage, fmt::format("unit {} is not on line {}; \"rtugate map\" shows where it is",
                                           number(target->unit), target->line));
  }
  auto client = ModbusClient::connect(*endpoint, kGatewayPatience);
  if (!client) return report(Exit::failure, client.error());
  if (is_write) return write_target(*client, *target, options);
  return target->point != nullptr ? read_point(*client, *target, options) : read_addresses(*client, *target, options);
}

}  // namespace rtugate
