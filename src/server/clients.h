#pragma once

#include <map>
#include <memory>

#include "base/descriptor.h"
#include "line/notices.h"
#include "routing/router.h"
#include "server/event_loop.h"
#include "server/settings.h"

namespace rtugate {

class Connection;

struct ClientStatus {
  Endpoint peer;
  Access access;
  std::uint64_t requests = 0, exceptions = 0;
  Time connected, last_active;
};

struct ClientCounters {
  std::uint64_t accepted = 0, refused = 0, evicted = 0, faulty = 0;
};

/// The table of connections: who is let in, and who has to make room.
class Clients {
 public:
  Clients(EventLoop& loop, Router& router, std::function<void(const Notice&)> notice);

  /// Open connections get the new rules, and are closed if those refuse them.
  void configure(std::shared_ptr<const ServerSettings> settings);
  void admit(Descriptor socket, const Endpoint& peer, const Listener& listener);
  /// Takes no more requests. Each connection closes when it has its answers.
  void wind_down();

  std::size_t size() const { return connections_.size(); }
  std::vector<ClientStatus> status() const;
  const ClientCounters& counters() const { return counters_; }

 private:
  std::vector<std::shared_ptr<Connection>> all() const;
  bool make_room();
  void forget(Connection& connection);
  void warn(std::string text);

  EventLoop& loop_;
  Router& router_;
  std::function<void(const Notice&)> notice_;
  Notices notices_;
  std::shared_ptr<const ServerSettings> settings_;
  std::map<ClientId, std::shared_ptr<Connection>> connections_;
  ClientCounters counters_;
};

}  // namespace rtugate
