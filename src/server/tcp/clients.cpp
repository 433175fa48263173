#include "server/tcp/clients.h"

#include <fmt/core.h>

#include <algorithm>
#include <boost/asio/io_context.hpp>

#include "base/text.h"
#include "server/tcp/connection.h"
#include "server/tls/handshaker.h"

namespace rtugate {
namespace {

std::string no_rule_text(const TlsStream* tls) {
  if (tls == nullptr) return "no rule under \"clients\" matches it";
  const TlsIdentity& identity = tls->identity();
  return fmt::format(R"(no rule under "clients" matches the certificate "{}" with {})", identity.subject,
                     identity.role ? "the role " + in_quotes(*identity.role) : "no role");
}

}  // namespace

Clients::Clients(EventLoop& loop, Router& router, std::function<void(const Notice&)> notice)
    : loop_(loop), router_(router), notice_(std::move(notice)), expiry_alarm_(loop, [this] { close_expired(); }) {}

Clients::~Clients() = default;

void Clients::configure(Entrances entrances) {
  entrances_ = std::move(entrances);
  for (const auto& connection : all()) judge_again(*connection);
}

std::string Clients::why_it_cannot_follow(Connection& connection) const {
  const Listener* listener = entrances_.listener_at(connection.requester().local);
  const TlsStream* tls = connection.tls();
  if (tls != nullptr && (listener == nullptr || !listener->tls)) return "its TLS listener is gone";
  if (tls == nullptr && (listener != nullptr ? listener->tls.has_value() : entrances_.settings->has_tls()))
    return "it is plain, and must now use TLS";
  if (listener == nullptr) return "its listener is gone";
  if (listener->framing != connection.session().framing()) return "its listener has another protocol now";
  return entrances_(connection.requester()) ? "" : no_rule_text(tls);
}

void Clients::judge_again(Connection& connection) {
  if (const std::string cause = why_it_cannot_follow(connection); !cause.empty()) {
    warn(fmt::format("closed the connection of {}: {}", to_string(connection.peer()), cause));
    return connection.close();
  }
  TlsStream* tls = connection.tls();
  if (tls == nullptr) return;
  if (!tls->judge_by(entrances_.listener_at(connection.requester().local)->tls->context)) return connection.close();
  watch_expiry(tls->identity().expires);
}

void Clients::admit(Descriptor socket, const Endpoint& peer, const Listener& listener) {
  if (!listener.tls) return open(std::move(socket), peer, listener, nullptr);
  if (!may_have_a_rule(peer.address)) return refuse(peer, no_rule_text(nullptr));
  begin_handshake({std::move(socket), peer, listener.tls->context});
}

bool Clients::may_have_a_rule(const IpAddress& address) const {
  const ServerSettings& settings = *entrances_.settings;
  return settings.access_for(address) != nullptr || std::ranges::any_of(settings.clients, [&](const ClientRule& rule) {
           return !rule.who.roles.empty() && settings.access_for(address, rule.who.roles.front()) != nullptr;
         });
}

void Clients::begin_handshake(Handshake handshake) {
  if (!handshaker_) {
    handshaker_ = std::make_unique<Handshaker>([this](Handshake finished) {
      loop_.post(
          [this, shared = std::make_shared<Handshake>(std::move(finished))] { end_handshake(std::move(*shared)); });
    });
  }
  const Endpoint peer = handshake.peer;
  tune_socket(handshake.socket.get());
  if (!handshaker_->begin(std::move(handshake))) refuse(peer, "too many TLS handshakes are unfinished");
}

void Clients::end_handshake(Handshake handshake) {
  if (!handshake.refusal.empty()) {
    ++counters_.failed_handshakes;
    return refuse(handshake.peer, handshake.refusal);
  }
  ++counters_.handshakes;
  // There may have been a reload meanwhile.
  const Listener* listener = entrances_.listener_at(local_endpoint(handshake.socket.get()).value_or(Endpoint{}));
  if (listener == nullptr || !listener->tls) return refuse(handshake.peer, "its TLS listener is gone");
  TlsStream& tls = *handshake.stream;
  if (handshake.context != listener->tls->context && !tls.judge_by(listener->tls->context))
    return refuse(handshake.peer, tls.fault());
  watch_expiry(tls.identity().expires);
  open(std::move(handshake.socket), handshake.peer, *listener, std::move(handshake.stream));
}

void Clients::open(Descriptor socket, const Endpoint& peer, const Listener& listener, std::unique_ptr<TlsStream> tls) {
  Requester requester{.name = std::make_shared<std::string>(to_string(peer)),
                      .role = tls ? tls->identity().role : std::nullopt,
                      .host = peer.address,
                      .local = local_endpoint(socket.get()).value_or(Endpoint{})};
  const bool has_rule = entrances_(requester).has_value();
  if (!has_rule || !make_room()) {
    if (tls) tls->say_goodbye();
    return refuse(peer, has_rule ? "every connection is busy; raise \"max_clients\"" : no_rule_text(tls.get()));
  }
  Connection::Socket stream{loop_.context()};
  boost::system::error_code error;
  stream.assign(peer.address.is_v4() ? boost::asio::ip::tcp::v4() : boost::asio::ip::tcp::v6(), socket.get(), error);
  if (error) return;
  socket.release();
  const ClientId client = requester.client = ClientId{++counters_.accepted};
  const auto connection = std::make_shared<Connection>(
      loop_, std::move(stream), peer, requester, Session{router_, client, listener.framing},
      [this](Connection& closed) { forget(closed); }, std::move(tls));
  router_.attach(std::move(requester),
                 [own = connection.get()](Ticket ticket, Pdu pdu) { own->answer(ticket, std::move(pdu)); });
  connections_[client] = connection;
  connection->start();
}

// At least once a minute, since the calendar clock may be set meanwhile.
void Clients::watch_expiry(Date expires) {
  const auto wait = std::clamp<std::chrono::seconds>(expires - date_now(), 1s, 1min);
  next_expiry_check_ = std::min(next_expiry_check_, Clock::now() + wait);
  expiry_alarm_.set(next_expiry_check_);
}

void Clients::close_expired() {
  next_expiry_check_ = kNever;
  for (const auto& connection : all()) {
    TlsStream* tls = connection->tls();
    if (tls == nullptr) continue;
    if (tls->identity().expires <= date_now() && !tls->judge_by(tls->judge())) {
      connection->close();
    } else {
      watch_expiry(tls->identity().expires);
    }
  }
}

void Clients::refuse(const Endpoint& peer, const std::string& cause) {
  ++counters_.refused;
  warn(fmt::format("refused {}: {}", to_string(peer.address), cause));
}

bool Clients::make_room() {
  if (std::ssize(connections_) < entrances_.settings->max_clients) return true;
  // A host that opens one connection after another pushes out its own.
  std::map<decltype(IpAddress::bytes), int> of_host;
  for (const auto& entry : connections_) ++of_host[entry.second->peer().address.bytes];
  const auto rank = [&](Connection& connection) {
    return std::tuple{connection.session().requests() > 0, -of_host.at(connection.peer().address.bytes),
                      connection.last_active()};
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
  const ClientId client = connection.requester().client;
  if (const std::string fault = connection.fault(); !fault.empty()) {
    ++counters_.faulty;
    warn(fmt::format("closed the connection of {}: {}", to_string(connection.peer()), fault));
  }
  connections_.erase(client);
  router_.detach(client);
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
    list.push_back({connection->peer(), *entrances_(connection->requester()).value().access, session.requests(),
                    session.exceptions(), connection->connected(), connection->last_active()});
    if (const TlsStream* tls = connection->tls()) list.back().identity = tls->identity();
  }
  return list;
}

void Clients::warn(std::string text) {
  notices_.add(Notice::Level::warning, std::move(text), Clock::now());
  for (const Notice& notice : notices_.take()) notice_(notice);
}

}  // namespace rtugate
