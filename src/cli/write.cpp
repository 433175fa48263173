#include <fmt/core.h>

#include "cli/support/register_access.h"
#include "profile/point_text.h"
#include "status/point_values.h"

namespace rtugate {
namespace {

Result<Words> words_for_addresses(const Selection& selection) {
  Words words;
  for (const std::string& word : selection.values) {
    if (selection.encoding) {
      const auto typed = words_for_point({.name = "the value", .encoding = *selection.encoding}, word);
      if (!typed) return typed.failure();
      words.insert(words.end(), typed->begin(), typed->end());
      continue;
    }
    const auto value = word_for_address(selection.range.table, word);
    if (!value) return Failure{value.error()};
    words.push_back(*value);
  }
  return words;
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
