#include "server/clients.h"

#include <fmt/core.h>

#include <boost/asio/io_context.hpp>

#include "server/connection.h"

namespace rtugate {

Clients::Clients(EventLoop& loop, Router& router, std::function<void(const Notice&)> notice)
    : loop_(loop), router_(router), notice_(std::move(notice)) {
  router_.deliver_to([this](ClientId client, Ticket ticket, Pdu pdu) {
    const auto connection = connections_.find(client);
    if (connection != connections_.end()) connection->second->answer(ticket, std::move(pdu));
  });
}

void Clients::configure(std::shared_ptr<const ServerSettings> settings) {
  settings_ = std::move(settings);
  for (const auto& connection : all()) {
    const auto access = settings_->access_for(connection->peer().address);
    if (access) {
      connection->session().set_access(*access);
    } else {
      connection->close();
    }
  }
}

void Clients::admit(Descriptor socket, const Endpoint& peer, const Listener& listener) {
  const auto access = settings_->access_for(peer.address);
  if (!access || !make_room()) {
    ++counters_.refused;
    return warn(fmt::format(
        "refused {}: {}", to_string(peer.address),
        access ? "every connection is busy; raise \"max_clients\"" : "no rule under \"clients\" matches it"));
  }
  Connection::Socket stream{loop_.context()};
  boost::system::error_code error;
  stream.assign(peer.address.is_v4() ? boost::asio::ip::tcp::v4() : boost::asio::ip::tcp::v6(), socket.get(), error);
  if (error) return;
  socket.release();
  const ClientId client{++counters_.accepted};
  Session session{router_,
                  {client, std::make_shared<std::string>(to_string(peer)), *access, listener.line, false, std::nullopt,
                   peer.address},
                  listener.framing,
                  listener.in_order};
  const auto connection = std::make_shared<Connection>(loop_, std::move(stream), peer, std::move(session),
                                                       [this](Connection& closed) { forget(closed); });
  connections_[client] = connection;
  connection->start();
}

bool Clients::make_room() {
  if (std::ssize(connections_) < settings_->max_clients) return true;
  const auto rank = [](Connection& connection) {
    return std::pair{connection.session().requests() > 0, connection.last_active()};
  };
  Connection* victim = nullptr;
  for (const auto& [client, connection] : connections_) {
    if (connection->session().is_idle() && (victim == nullptr || rank(*connection) < rank(*victim)))
      victim = connection.get();
  }
  if (victim == nullptr) return false;
  ++counters_.evicted;
  warn(fmt::format("{} connections are open, so the idle one of {} made room; see \"max_clients\"", connections_.size(),
                   to_string(victim->peer())));
  victim->close();
  return true;
}

void Clients::forget(Connection& connection) {
  const ClientId client = connection.session().requester().client;
  if (!connection.session().fault().empty()) {
    ++counters_.faulty;
    warn(fmt::format("closed the connection of {}: {}", to_string(connection.peer()), connection.session().fault()));
  }
  connections_.erase(client);
  router_.cancel(client);
}

void Clients::wind_down() {
  for (const auto& connection : all()) connection->wind_down();
}

std::vector<std::shared_ptr<Connection>> Clients::all() const {
  std::vector<std::shared_ptr<Connection>> list;
  list.reserve(connections_.size());
  for (const auto& entry : connections_) list.push_back(entry.second);
  return list;
}

std::vector<ClientStatus> Clients::status() const {
  std::vector<ClientStatus> list;
  for (const auto& connection : all()) {
    const Session& session = connection->session();
    list.push_back({connection->peer(), session.requester().access, session.requests(), session.exceptions(),
                    connection->connected(), connection->last_active()});
  }
  return list;
}

void Clients::warn(std::string text) {
  notices_.add(Notice::Level::warning, std::move(text), Clock::now());
  for (const Notice& notice : notices_.take()) notice_(notice);
}

}  // namespace rtugate
