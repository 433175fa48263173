#pragma once

#include <bitset>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "base/ip.h"
#include "line/request.h"
#include "polling/settings.h"
#include "routing/write_rules.h"

namespace rtugate {

/// What a client may do.
struct Access {
  Priority priority = Priority::normal;
  bool read_only = false;
  std::bitset<256> units = std::bitset<256>{}.set();
  /// Nothing for no limit.
  std::optional<WriteRules> writes;

  bool operator==(const Access&) const = default;
};

struct ClientRule {
  /// Each is empty if the rule does not ask for it.
  std::vector<Network> from;
  Strings roles;
  Access access;
};

/// Who may ask for which unit, and where that leads.
struct RoutingSettings : PollingSettings {
  /// If empty, everybody may do everything.
  std::vector<ClientRule> clients;
  /// The names of the lines that a listener is tied to, and the empty name if one reaches all.
  std::set<std::string> scopes;
  /// Every write goes to the log too.
  bool logs_writes = false;

  /// Nothing for a client that is refused. `role` is from its certificate.
  std::optional<Access> access_for(const IpAddress& client, const std::optional<std::string>& role = {}) const;
};

}  // namespace rtugate
