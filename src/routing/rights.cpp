#include "routing/rights.h"

#include <algorithm>

namespace rtugate {

bool Who::includes(const Requester& requester) const {
  if (!requester.host) return requester.name && *requester.name == master;
  const auto has_host = [&](const Network& network) { return network.contains(*requester.host); };
  return master.empty() && (from.empty() || std::ranges::any_of(from, has_host)) &&
         (roles.empty() || (requester.role && is_listed(roles, *requester.role)));
}

std::string to_string(const Who& who) {
  if (!who.master.empty()) return "master " + who.master;
  Strings networks;
  for (const Network& network : who.from) {
    const std::string prefix = std::to_string(network.prefix - (network.address.is_v4() ? 96 : 0));
    networks.push_back(to_string(network.address) + (network.prefix == 128 ? "" : "/" + prefix));
  }
  Strings roles;
  std::ranges::transform(who.roles, std::back_inserter(roles), in_quotes);
  return joined(networks, ", ") + (roles.empty() ? "" : networks.empty() ? "role " : " as ") + joined(roles, ", ");
}

}  // namespace rtugate
