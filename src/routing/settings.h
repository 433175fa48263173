#pragma once

#include <bitset>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "base/ip.h"
#include "line/request.h"
#include "polling/settings.h"

namespace rtugate {

/// What a client may do.
struct Access {
  Priority priority = Priority::normal;
  bool read_only = false;
  std::bitset<256> units = std::bitset<256>{}.set();

  bool operator==(const Access&) const = default;
};

struct ClientRule {
  std::vector<Network> from;
  Access access;
};

/// Who may ask for which unit, and where that leads.
struct RoutingSettings : PollingSettings {
  /// If empty, everybody may do everything.
  std::vector<ClientRule> clients;
  /// The names of the lines that a listener is tied to, and the empty name if one reaches all.
  std::set<std::string> scopes;

  /// Nothing for a client that is refused.
  std::optional<Access> access_for(const IpAddress& client) const;
};

}  // namespace rtugate
