#include "server/settings.h"

namespace rtugate {

const Access* ServerSettings::access_for(const IpAddress& client, const std::optional<std::string>& role) const {
  static const Access everything;
  for (const ClientRule& rule : clients) {
    if (rule.who.includes({.role = role, .host = client})) return &rule.access;
  }
  return clients.empty() ? &everything : nullptr;
}

const Listener* Entrances::listener_at(const Endpoint& local) const {
  const Bound* found = nullptr;
  for (const Bound& socket : sockets) {
    const IpAddress& address = socket.endpoint.address;
    if (socket.endpoint.port != local.port) continue;
    const bool fits =
        address == local.address || (address.is_unspecified() && address.is_v4() == local.address.is_v4());
    if (fits || (address.is_unspecified() && !address.is_v4() && !socket.v6_only)) found = &socket;
    if (fits) break;
  }
  // Beyond the listeners is the status page.
  return found != nullptr && found->listener < settings->listeners.size() ? &settings->listeners[found->listener]
                                                                          : nullptr;
}

std::optional<Rights> Entrances::operator()(const Requester& requester) const {
  if (!requester.host) {
    const auto master = std::ranges::find(settings->masters, *requester.name, &MasterSetup::name);
    if (master == settings->masters.end()) return std::nullopt;
    // That keeps its order even with a write that was started and then given up.
    return Rights{&master->access, "", Order::one_by_one};
  }
  const Listener* listener = listener_at(requester.local);
  const Access* access = settings->access_for(*requester.host, requester.role);
  if (listener == nullptr || access == nullptr) return std::nullopt;
  return Rights{access, listener->line, listener->in_order ? Order::as_asked : Order::as_ready};
}

}  // namespace rtugate
