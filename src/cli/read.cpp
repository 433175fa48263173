#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cli/support/point_reads.h"
#include "cli/support/register_access.h"
#include "cli/support/register_map.h"
#include "cli/support/table.h"
#include "status/number_json.h"
#include "status/point_values.h"

namespace rtugate {
namespace {

Exit print_typed(const Words& words, const Selection& selection, const Encoding& encoding, bool as_json) {
  const Range& range = selection.range;
  std::vector<Strings> rows = {{to_string(range.table), "number", "value", "hex"}};
  Printed values = Printed::array();
  bool has_all = true;
  for (Range place{range.table, range.first, encoding.size()}; place.first < range.end(); place.first += place.count) {
    const Words own = slice(words, range, place);
    const Number value = decode_number(encoding, own);
    const bool is_number = std::isfinite(value.value());
    const std::string text = is_number ? number_text(encoding, value) : "no number";
    has_all &= is_number;
    values.push_back(is_number ? Printed::parse(text) : Printed{});
    Strings digits;
    for (const std::uint16_t word : own) digits.push_back(fmt::format("{:04X}", word));
    rows.push_back(
        {std::to_string(place.first), reference_number(range.table, place.first), text, joined(digits, " ")});
  }
  if (as_json) {
    print_json({{"unit", number(selection.unit)},
                {"table", to_string(range.table)},
                {"address", range.first},
                {"type", to_string(encoding.type)},
                {"word_order", to_string(encoding.order)},
                {"values", values}});
  } else {
    fmt::print("{}", as_table(rows));
  }
  std::fflush(stdout);
  return has_all ? Exit::success
                 : report(Exit::failure, "some registers hold no such number; check --type and --word-order");
}

Exit read_addresses(ModbusClient& client, const Selection& selection, const AccessOptions& options) {
  const auto words = client.read(selection.unit, selection.range);
  if (!words) return report_failure(selection, client, words.error(), false);
  if (selection.encoding) return print_typed(*words, selection, *selection.encoding, options.json);
  const auto [table, first, count] = selection.range;
  if (options.json) {
    print_json({{"unit", number(selection.unit)}, {"table", to_string(table)}, {"address", first}, {"values", *words}});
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

Printed printed(const PointValue& value) {
  if (value.number) return json_of(*value.number);
  return value.text ? Printed(*value.text) : Printed{};
}

Exit read_point(ModbusClient& client, const Selection& selection, const AccessOptions& options) {
  const auto value = PointReads{client, selection}.read(*selection.point);
  if (!value) return report_failure(selection, client, value.error(), false);
  if (!value->number && !value->text)
    return report(Exit::failure, options.words[0] + " holds a fault code and no value; check the sensor");
  if (options.json) {
    print_json({{"point", options.words[0]}, {"value", printed(*value)}, {"unit", selection.point->unit}});
  } else {
    fmt::print("{}\n", trimmed(to_string(*value) + " " + selection.point->unit));
  }
  return Exit::success;
}

bool holds_a_value(const Point& point) { return point.readable && !point.text.is_trigger; }

Exit read_device(ModbusClient& client, const Selection& selection, const AccessOptions& options) {
  PointReads reader{client, selection};
  Printed points = Printed::array();
  std::vector<Strings> rows = {{"point", "value"}};
  int failures = 0;
  for (const Point& point : selection.profile->points) {
    if (!holds_a_value(point)) continue;
    auto value = reader.read(point);
    if (value && !value->number && !value->text) value = Failure{"a fault code and no value"};
    if (!value) ++failures;
    rows.push_back({point.name, value ? to_string(*value) + " " + point.unit : "failed: " + value.error()});
    points.push_back({{"point", point.name},
                      {"value", value ? printed(*value) : Printed{}},
                      {"unit", point.unit},
                      {"error", value ? Printed{} : Printed(value.error())}});
  }
  if (options.json) {
    print_json({{"device", options.words[0]}, {"unit", number(selection.unit)}, {"points", points}});
  } else {
    fmt::print("{}", as_table(rows));
  }
  if (failures == 0) return Exit::success;
  std::fflush(stdout);
  return report(Exit::failure, fmt::format("{}: {} of {} points failed; read one as DEVICE.POINT for a hint",
                                           selection.label, failures, points.size()));
}

std::string misuse_of_read(const Selection& selection) {
  if (selection.is_whole_device() &&
      std::none_of(selection.profile->points.begin(), selection.profile->points.end(), holds_a_value))
    return "its profile has no point that can be read; name a unit and an address, as in: 1 40001";
  if (selection.values.empty() && selection.point != nullptr && !selection.point->readable) return "that is write-only";
  return selection.values.empty() ? "" : "too many arguments; for several addresses use --count";
}

Exit read_selection(ModbusClient& client, const Selection& selection, const AccessOptions& options) {
  if (selection.is_whole_device()) return read_device(client, selection, options);
  return selection.point != nullptr ? read_point(client, selection, options)
                                    : read_addresses(client, selection, options);
}

}  // namespace

Exit read_command(const std::string& config_path, const AccessOptions& options) {
  return with_gateway(config_path, options, misuse_of_read, read_selection);
}

}  // namespace rtugate
