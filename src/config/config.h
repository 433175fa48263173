#pragma once

#include <bitset>
#include <optional>
#include <string>
#include <vector>

#include "base/ip.h"
#include "config/polling.h"
#include "config/source.h"
#include "line/request.h"
#include "line/setup.h"
#include "modbus/tcp.h"
#include "serial/setup.h"

namespace rtugate {

inline constexpr const char* kDefaultConfigPath = "/etc/rtugate/rtugate.yaml";

inline Endpoint usual_http_endpoint() { return {*parse_ip("127.0.0.1"), 8502}; }

struct Listener {
  Endpoint endpoint;
  TcpFraming framing = TcpFraming::modbus_tcp;
  /// The only line that its clients reach; empty for all.
  std::string line;
  /// False answers each request when it is ready.
  bool in_order = true;
};

/// What a client may do.
struct Access {
  Priority priority = Priority::normal;
  bool read_only = false;
  std::bitset<256> units = std::bitset<256>{}.set();
};

struct ClientRule {
  std::vector<Network> from;
  Access access;
};

struct LineConfig {
  LineSetup setup;
  PortSetup port;
  /// It has neither `units` nor `devices`. Its devices are 1 to 247, and yield to other lines' claims.
  bool takes_the_rest = false;
};

struct Config {
  std::vector<Listener> listeners;
  int max_clients = 256;
  Duration max_wait = 3s;
  std::optional<Endpoint> http;
  /// In lower case.
  std::vector<std::string> http_hosts;
  /// If empty, everybody may do everything.
  std::vector<ClientRule> clients;
  std::vector<LineConfig> lines;
  std::vector<VirtualUnit> virtual_units;
  std::vector<DevicePoll> device_polls;
  std::optional<Unit> diagnostics_unit;

  /// Nothing for a client that is refused.
  std::optional<Access> access_for(const IpAddress& client) const;
  /// The device behind `unit`: on the line of that name, or with none on any line.
  std::optional<DeviceRef> find_unit(Unit unit, std::string_view line = {}) const;
  /// The virtual units and the diagnostics unit, which a line that takes the rest yields to.
  std::bitset<256> units_in_memory() const;
  const Device& device(DeviceRef ref) const { return lines[ref.line].setup.devices[ref.device]; }
};

/// Nothing if `problems` gained an error. Profile files are looked for beside the source. `profiles` gets those that it
/// names, even if it is refused.
std::optional<Config> parse_config(const Source& source, Problems& problems, std::vector<Source>* profiles = nullptr);
std::optional<Config> load_config(const std::string& path, Problems& problems, std::vector<Source>* profiles = nullptr);

}  // namespace rtugate
