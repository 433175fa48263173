#include "routing/settings.h"

#include <algorithm>

namespace rtugate {

std::optional<Access> RoutingSettings::access_for(const IpAddress& client,
                                                  const std::optional<std::string>& role) const {
  if (clients.empty()) return Access{};
  for (const ClientRule& rule : clients) {
    const auto has_client = [&](const Network& from) { return from.contains(client); };
    const bool has_role = role && std::count(rule.roles.begin(), rule.roles.end(), *role) > 0;
    if ((rule.from.empty() || std::any_of(rule.from.begin(), rule.from.end(), has_client)) &&
        (rule.roles.empty() || has_role))
      return rule.access;
  }
  return std::nullopt;
}

}  // namespace rtugate
