#include "config/config.h"

#include <fmt/core.h>

#include <algorithm>

#include "config/clients_reader.h"
#include "config/history_reader.h"
#include "config/lines_reader.h"
#include "config/masters_reader.h"
#include "config/polling_reader.h"
#include "config/server_reader.h"
#include "config/watchdogs_reader.h"
#include "drivers/protocols.h"

namespace rtugate {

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
    config.history = read_history(top["history"], source.name);
    UnitClaims claims{tied.size() < config.server.listeners.size() || tied.empty() || top["masters"]};
    ProfileLibrary library{origin, protocol_names()};
    read_lines(top.require("lines", "\"lines:\" and under it \"- {port: /dev/ttyUSB0, baud: 9600}\""), library, claims,
               config);
    if (profiles != nullptr) *profiles = library.sources();
    read_memory_units(top, claims, config);
    read_clients(top["clients"], config);
    read_masters(top["masters"], config);
    read_watchdogs(top["watchdogs"], config);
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
