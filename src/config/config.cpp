#include "config/config.h"

#include <fmt/core.h>

#include <algorithm>

#include "config/lines_reader.h"
#include "config/polling_reader.h"
#include "config/server_reader.h"

namespace rtugate {

std::optional<Access> Config::access_for(const IpAddress& client) const {
  if (clients.empty()) return Access{};
  for (const ClientRule& rule : clients) {
    if (std::any_of(rule.from.begin(), rule.from.end(), [&](const Network& from) { return from.contains(client); }))
      return rule.access;
  }
  return std::nullopt;
}

std::optional<DeviceRef> Config::find_unit(Unit unit, std::string_view line) const {
  std::optional<DeviceRef> by_default;
  for (std::size_t l = 0; l < lines.size(); ++l) {
    const LineSetup& setup = lines[l].setup;
    if (!line.empty() && setup.name != line) continue;
    for (std::size_t d = 0; d < setup.devices.size(); ++d) {
      if (setup.devices[d].unit != unit) continue;
      if (!lines[l].takes_the_rest) return DeviceRef{l, d};
      by_default = DeviceRef{l, d};
    }
  }
  return by_default;
}

std::bitset<256> Config::units_in_memory() const {
  std::bitset<256> units;
  for (const VirtualUnit& each : virtual_units) units.set(number(each.unit));
  if (diagnostics_unit) units.set(number(*diagnostics_unit));
  return units;
}

std::optional<Config> parse_config(const Source& source, Problems& problems, std::vector<Source>* profiles) {
  const std::size_t errors_before = problems.error_count();
  const auto document = parse_document(source, problems);
  if (!document) return std::nullopt;
  Origin origin{source.name, problems};
  Config config;
  {
    Section top{{&*document, {1, 1}, "", origin}, "the configuration"};
    const std::vector<Value> tied = read_server(top, config);
    read_http(top["http"], config);
    read_clients(top["clients"], config);
    UnitClaims claims{tied.size() < config.listeners.size() || tied.empty()};
    ProfileShelf shelf{origin};
    read_lines(top.require("lines", "\"lines:\" and under it \"- {port: /dev/ttyUSB0, baud: 9600}\""), shelf, claims,
               config);
    if (profiles != nullptr) *profiles = shelf.sources();
    read_memory_units(top, claims, config);
    for (const Value& line : tied) find_line(line, config);
  }
  if (problems.error_count() > errors_before) return std::nullopt;
  return config;
}

std::optional<Config> load_config(const std::string& path, Problems& problems, std::vector<Source>* profiles) {
  const auto source = read_source(path);
  if (source) return parse_config(*source, problems, profiles);
  problems.add(
      {path, {}, fmt::format("cannot read the configuration: {}; name a YAML file with --config", source.error())});
  return std::nullopt;
}

}  // namespace rtugate
