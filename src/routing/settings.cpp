#include "routing/settings.h"

#include <algorithm>

namespace rtugate {

std::optional<Access> RoutingSettings::access_for(const IpAddress& client) const {
  if (clients.empty()) return Access{};
  for (const ClientRule& rule : clients) {
    if (std::any_of(rule.from.begin(), rule.from.end(), [&](const Network& from) { return from.contains(client); }))
      return rule.access;
  }
  return std::nullopt;
}

}  // namespace rtugate
