#include "cli/support/scanning.h"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "cli/support/register_selection.h"
#include "modbus/scan_greeting.h"

namespace rtugate {
namespace {

// The gateway refuses what a profile lacks without asking the instrument, which proves nothing. So this picks what
// the profile has, or without the configuration several likely addresses.
std::vector<Range> probes_for(Unit unit, const Config* config, const std::string& line) {
  if (config == nullptr) return {{Table::holding, 0, 1}, {Table::input, 3, 1}, {Table::input, 0, 1}};
  const auto ref = config->routing.units_in_memory()[number(unit)] ? std::nullopt : config->find_unit(unit, line);
  if (const auto profile = ref ? config->device(*ref).profile : nullptr) {
    for (const Point& point : profile->points) {
      if (point.readable && (profile->protocol == "text" ? point.text.read.has_value() : !holds_bits(point.table)))
        return {point.range()};
    }
  }
  return {{Table::holding, 0, 1}};
}

struct Presence {
  bool answers = false;
  /// Why the unit was not tried; empty if it was.
  std::string obstacle;
};

Result<Presence> look_for(ModbusClient& client, Unit unit, const std::vector<Range>& probes, bool is_routed) {
  if (number(unit) > 247 && number(unit) < 255)
    return Presence{.obstacle = "libmodbus cannot ask for units 248 to 254"};
  bool has_refused = false;
  for (const Range& probe : probes) {
    const auto words = read_when_free(client, unit, probe);
    if (words) return Presence{true};
    const auto exception = client.exception();
    if (!exception) return words.failure();
    if (*exception == kNotAsked) continue;
    if (*exception <= Exception::illegal_address) {
      has_refused = true;
      continue;
    }
    if (*exception == Exception::busy) return Presence{.obstacle = "its line is too busy"};
    if (*exception == Exception::no_path && is_routed)
      return Presence{.obstacle = "the gateway has no open port for it"};
    return Presence{*exception < Exception::busy};
  }
  return Presence{has_refused, has_refused ? "" : "a client rule or its profile forbids the read"};
}

struct GatewayScan {
  std::vector<Finding> findings;
  std::vector<int> not_tried;
};

Result<GatewayScan> scan_gateway(const Endpoint& gateway, const std::vector<int>& units, const Config* config,
                                 const std::string& line) {
  ScanProgress progress{units.size()};
  auto client = connect_for_scan(gateway, progress);
  if (!client) return client.failure();
  GatewayScan scan;
  for (const int id : units) {
    if (!progress.step(fmt::format("unit {}", id))) break;
    const Unit unit{low_byte(id)};
    const auto ref = config != nullptr ? config->find_unit(unit, line) : std::nullopt;
    const auto presence = look_for(*client, unit, probes_for(unit, config, line), ref.has_value());
    if (!presence) return presence.failure();
    if (presence->answers) {
      scan.findings.push_back({id});
      progress.announce(fmt::format("found unit {}", id));
    } else if (!presence->obstacle.empty()) {
      scan.not_tried.push_back(id);
      progress.announce(fmt::format("unit {} was not tried, since {}", id, presence->obstacle));
    } else if (ref && config->device(*ref).listed) {
      progress.announce(config->device(*ref).label() + " is listed, but does not answer");
    }
  }
  return scan;
}

Exit print_findings(const std::vector<Finding>& findings, const std::string& configuration, bool as_json,
                    bool heard_bytes, const std::vector<int>& not_tried = {}) {
  nlohmann::ordered_json devices = nlohmann::ordered_json::array();
  for (const Finding& found : findings) {
    devices.push_back({{found.serial ? "address" : "unit", found.address}});
    if (!found.serial) continue;
    devices.back().update({{"baud", found.serial->baud},
                           {"format", to_string(found.serial->format)},
                           {"protocol", found.protocol},
                           {"profile", found.profile}});
  }
  const nlohmann::ordered_json result{{"complete", !ScanProgress::is_cut_short()},
                                      {"devices", devices},
                                      {"not_tried", not_tried},
                                      {"configuration", configuration}};
  fmt::print("{}", as_json ? result.dump(2, ' ', false, nlohmann::ordered_json::error_handler_t::replace) + "\n"
                           : configuration);
  if (!findings.empty()) return Exit::success;
  if (!not_tried.empty())
    return report(Exit::failure, "nothing answered, but some units were not tried; remove the cause and scan again");
  if (heard_bytes)
    return report(
        Exit::failure,
        "bytes came, but no valid reply; try other settings, or an instrument streams here and needs a stream profile");
  return report(
      Exit::failure,
      "nothing answered; check the power, swap A and B, widen --addresses and --baud, or give a long --timeout");
}

Exit scan_through_gateway(const std::string& config_path, const ScanOptions& options, std::vector<int> units) {
  const auto config = options.gateway.empty() ? load_or_report(config_path) : std::nullopt;
  if (options.gateway.empty() && !config) return Exit::usage;
  const auto endpoint = gateway_endpoint(options.gateway, config ? &*config : nullptr, options.line);
  if (!endpoint) return report(Exit::usage, endpoint.error());
  if (config) std::erase_if(units, [&](int unit) { return !is_on_line(*config, Unit{low_byte(unit)}, options.line); });
  const auto scan = scan_gateway(*endpoint, units, config ? &*config : nullptr, options.line);
  if (!scan) return report(Exit::failure, scan.error());
  std::string known;
  std::map<std::string, std::string> to_add;
  for (const Finding& found : scan->findings) {
    const Unit unit{low_byte(found.address)};
    const auto ref = config ? config->find_unit(unit, options.line) : std::nullopt;
    if (config && (!ref || config->device(*ref).listed || config->routing.units_in_memory()[number(unit)])) {
      known += fmt::format("# unit {} answers, and is listed already\n", found.address);
    } else {
      to_add[ref ? "line " + config->lines[ref->line].setup.name : "their line"] +=
          fmt::format("      - {{unit: {}}}\n", found.address);
    }
  }
  for (const auto& [line, entries] : to_add) known += fmt::format("# for {}:\n    devices:\n{}", line, entries);
  return print_findings(scan->findings, known, options.json, false, scan->not_tried);
}

}  // namespace

Exit scan_command(const std::string& config_path, ScanOptions options) {
  std::string usual = options.knows_settings() ? "0-247" : "0-31";
  if (options.port.empty()) usual = "1-247";
  const auto addresses = parse_addresses(options.addresses.empty() ? usual : options.addresses, UINT8_MAX);
  if (!addresses) return report(Exit::usage, addresses.error());
  if (options.port.empty()) return scan_through_gateway(config_path, options, *addresses);
  std::vector<CharacterFormat> formats;
  for (const std::string& written : options.formats) {
    const auto format = parse_format(written);
    if (!format) return report(Exit::usage, "--format takes a list such as 8N1,8E1,7E1");
    formats.push_back(*format);
  }
  // A port that the configuration knows may need its direction switched.
  Problems ignored;
  if (const auto config = load_config(config_path, ignored)) {
    for (const LineConfig& line : config->lines) {
      if (line.port.path == options.port) options.port_setup = line.port;
    }
  }
  const auto scan = scan_port(options, formats, *addresses);
  if (!scan) return report(Exit::failure, scan.error());
  return print_findings(scan->findings, scan->findings.empty() ? "" : configuration_for(options.port, *scan),
                        options.json, scan->heard_bytes);
}

}  // namespace rtugate
