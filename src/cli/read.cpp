#include <fmt/core.h>

#include "cli/support/register_access.h"
#include "cli/support/register_map.h"
#include "cli/support/table.h"
#include "status/last_values.h"
#include "status/number_json.h"

namespace rtugate {
namespace {

Exit read_addresses(ModbusClient& client, const Selection& selection, const AccessOptions& options) {
  const auto words = client.read(selection.unit, selection.range);
  if (!words) return report_failure(selection, client, words.error(), false);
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

Exit read_point(ModbusClient& client, const Selection& selection, const AccessOptions& options) {
  std::string error;
  const auto value = value_of(*selection.point, *selection.profile, [&](const Point& point) -> std::optional<Words> {
    const auto words = client.read(selection.unit, point.range());
    if (words) return *words;
    error = words.error();
    return std::nullopt;
  });
  if (!value) return report_failure(selection, client, error, false);
  if (!value->number && !value->text)
    return report(Exit::failure, options.words[0] + " holds a fault code and no value; check the sensor");
  if (options.json) {
    print_json({{"point", options.words[0]},
                {"value", value->number ? json_of(*value->number) : Printed(*value->text)},
                {"unit", selection.point->unit}});
  } else {
    fmt::print("{}\n", trimmed(to_string(*value) + " " + selection.point->unit));
  }
  return Exit::success;
}

std::string misuse_of_read(const Selection& selection) {
  if (selection.values.empty() && selection.point != nullptr && !selection.point->readable) return "that is write-only";
  return selection.values.empty() ? "" : "too many arguments; for several addresses use --count";
}

Exit read_selection(ModbusClient& client, const Selection& selection, const AccessOptions& options) {
  return selection.point != nullptr ? read_point(client, selection, options)
                                    : read_addresses(client, selection, options);
}

}  // namespace

Exit read_command(const std::string& config_path, const AccessOptions& options) {
  return with_gateway(config_path, options, misuse_of_read, read_selection);
}

}  // namespace rtugate
