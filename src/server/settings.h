#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/ip.h"
#include "modbus/tcp.h"
#include "routing/rights.h"
#include "server/masters/master_setup.h"
#include "server/tls/settings.h"

namespace rtugate {

struct Listener {
  Endpoint endpoint;
  TcpFraming framing = TcpFraming::modbus_tcp;
  /// The only line that its clients reach; empty for all.
  std::string line;
  /// False answers each request when it is ready.
  bool in_order = true;
  std::optional<TlsSettings> tls;
};

struct ClientRule {
  Who who;
  Access access;
};

/// The ways in, and who may use them.
struct ServerSettings {
  std::vector<Listener> listeners;
  std::vector<MasterSetup> masters;
  /// If empty, everybody may do everything.
  std::vector<ClientRule> clients;
  int max_clients = 256;

  /// Null for a client that is refused. `role` is from its certificate.
  const Access* access_for(const IpAddress& client, const std::optional<std::string>& role = {}) const;
  bool has_tls() const {
    return std::any_of(listeners.begin(), listeners.end(), [](const Listener& each) { return each.tls.has_value(); });
  }
};

/// A socket that listens, and the index of the listener that it serves as.
struct Bound {
  Endpoint endpoint;
  bool v6_only = false;
  std::size_t listener = 0;
};

/// The ways in of the configuration in force. It alone says what a client may do.
struct Entrances {
  std::shared_ptr<const ServerSettings> settings;
  std::vector<Bound> sockets;

  /// The listener that would get a new connection to this address of ours, or null.
  const Listener* listener_at(const Endpoint& local) const;
  /// As `RightsOf`.
  std::optional<Rights> operator()(const Requester& requester) const;
};

}  // namespace rtugate
