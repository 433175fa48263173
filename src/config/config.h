#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/ip.h"
#include "history/settings.h"
#include "routing/routes.h"
#include "server/settings.h"
#include "yaml/source.h"

namespace rtugate {

inline constexpr const char* kDefaultConfigPath = "/etc/rtugate/rtugate.yaml";

inline Endpoint usual_http_endpoint() { return {*parse_ip("127.0.0.1"), 8502}; }

/// The whole configuration. Each folder below sees only its own part of it.
struct Config {
  Lines lines;
  RoutingSettings routing;
  ServerSettings server;
  std::optional<Endpoint> http;
  /// In lower case.
  std::vector<std::string> http_hosts;
  std::optional<HistorySettings> history;
  /// Its lines lead to simulated devices.
  bool is_simulated = false;

  std::optional<DeviceRef> find_unit(Unit unit, std::string_view line = {}) const {
    return rtugate::find_unit(lines, unit, line);
  }
  const Device& device(DeviceRef ref) const { return ref.in(lines); }
};

/// `links` are its lines, running.
inline std::unique_ptr<Routes> make_routes(const std::shared_ptr<const Config>& config, Links links, Time now) {
  return std::make_unique<Routes>(std::shared_ptr<const Lines>{config, &config->lines},
                                  std::shared_ptr<const RoutingSettings>{config, &config->routing}, std::move(links),
                                  now);
}

/// Nothing if `problems` gained an error. Profile files are looked for beside the source. `profiles` gets those that it
/// names, even if it is refused.
std::optional<Config> parse_config(const Source& source, Problems& problems, std::vector<Source>* profiles = nullptr);
std::optional<Config> load_config(const std::string& path, Problems& problems, std::vector<Source>* profiles = nullptr);

}  // namespace rtugate
