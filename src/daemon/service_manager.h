#pragma once

#include <memory>
#include <string>
#include <vector>

#include "daemon/gateway.h"
#include "server/acceptor.h"

namespace rtugate {

/// Keeps systemd informed. Without systemd it does nothing.
class ServiceManager {
 public:
  ServiceManager(EventLoop& loop, Gateway& gateway);

  /// Whether systemd passed sockets that the gateway does not have yet.
  bool holds_sockets() const { return !sockets_.empty(); }
  /// Closes each connection to those sockets at once, until they are handed over.
  void turn_clients_away();
  void hand_over_sockets();

  static void reloading();
  /// `remark` stays in the status line until the next call.
  void ready(std::string remark = "");
  static void stopping();
  static void failed(const std::string& reason);

 private:
  void beat();
  void report();

  EventLoop& loop_;
  Gateway& gateway_;
  std::vector<Descriptor> sockets_;
  std::vector<std::unique_ptr<Acceptor>> refusers_;
  Alarm alarm_;
  bool has_watchdog_ = false;
  bool is_stalled_ = false;
  Duration interval_ = 5s;
  std::string remark_, reported_;
};

}  // namespace rtugate
