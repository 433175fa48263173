#include "cli/support/register_access.h"

#include <fmt/core.h>

#include "status/json_text.h"

namespace rtugate {

void print_json(const Printed& json) { fmt::print("{}\n", json_text(json)); }

Exit report_failure(const Selection& selection, const ModbusClient& client, const std::string& error, bool was_write) {
  std::string hint;
  if (client.exception() == Exception::illegal_function)
    hint = "; the instrument lacks that function, a rule under \"clients\" forbids it, or its line only listens";
  if (was_write && client.exception() == Exception::illegal_value)
    hint = "; the value is outside what the instrument, its profile or a rule under \"writes\" allows";
  if (client.exception() == Exception::illegal_address) hint = "; \"rtugate map\" shows what it has";
  if (client.exception() == Exception::device_failure) {
    hint = was_write ? "; the instrument refused or kept another value, and may be locked"
                     : "; the instrument reports an error, or its value does not fit the register";
  }
  if (client.exception() == Exception::no_path)
    hint = "; no line has that unit, its port is missing, or a watchdog has cut it off";
  if (client.exception() == Exception::no_reply) hint = "; \"rtugate status\" says why";
  if (was_write && client.exception().value_or(Exception::no_reply) == Exception::no_reply)
    hint += "; it may have been written, so read it back";
  return report(Exit::failure, fmt::format("unit {}: {}{}", number(selection.unit), error, hint));
}

Exit report_wrong_line(Unit unit, const std::string& line) {
  return report(Exit::usage,
                fmt::format("unit {} is not on line {}; \"rtugate map\" shows where it is", number(unit), line));
}

Exit with_gateway(const std::string& config_path, const AccessOptions& options,
                  const std::function<std::string(const Selection&)>& misuse_of,
                  const std::function<Exit(ModbusClient&, const Selection&, const AccessOptions&)>& access) {
  std::optional<Config> config;
  if (names_a_point(options) || options.gateway.empty()) {
    config = load_or_report(config_path, false);
    if (!config) return Exit::usage;
  }
  const auto selection = resolve_selection(options, config ? &*config : nullptr);
  if (!selection) return report(Exit::usage, selection.error());
  if (const std::string misuse = misuse_of(*selection); !misuse.empty()) return report(Exit::usage, misuse);
  const auto endpoint = gateway_endpoint(options.gateway, config ? &*config : nullptr, selection->line);
  if (!endpoint) return report(Exit::usage, endpoint.error());
  if (options.gateway.empty() && !is_on_line(*config, selection->unit, selection->line))
    return report_wrong_line(selection->unit, selection->line);
  auto client = ModbusClient::connect(*endpoint, kGatewayPatience);
  if (!client) return report(Exit::failure, client.error());
  return access(*client, *selection, options);
}

}  // namespace rtugate
