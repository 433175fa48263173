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

std::optional<DeviceRef> RoutingSettings::find_unit(Unit unit, std::string_view line) const {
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

}  // namespace rtugate
