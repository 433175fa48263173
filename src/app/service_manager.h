#pragma once

#include "app/gateway.h"

namespace rtugate {

/// Keeps systemd informed. Without systemd it does nothing.
class ServiceManager {
 public:
  /// Hands the gateway the sockets that systemd passed.
  ServiceManager(EventLoop& loop, Gateway& gateway);

  static void reloading();
  /// `remark` stays in the status line until the next call.
  void ready(std::string remark = "");
  static void stopping();
  static void failed(const std::string& reason);

 private:
  void beat();
  void report();

  Gateway& gateway_;
  Alarm alarm_;
  bool has_watchdog_ = false;
  bool is_stalled_ = false;
  Duration interval_ = 5s;
  std::string remark_, reported_;
};

}  // namespace rtugate
