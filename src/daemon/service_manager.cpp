#include "daemon/service_manager.h"

#include <fcntl.h>
#include <fmt/core.h>

#include "daemon/log.h"
#include "daemon/systemd.h"

namespace rtugate {

ServiceManager::ServiceManager(EventLoop& loop, Gateway& gateway)
    : loop_(loop), gateway_(gateway), alarm_(loop, [this] { beat(); }) {
  for (const int descriptor : systemd::passed_descriptors()) {
    if (systemd::is_listening_for_tcp(descriptor)) {
      sockets_.emplace_back(descriptor);
    } else {
      log_error("a socket from systemd is no listening TCP socket, and is ignored; use ListenStream= with Accept=no");
    }
  }
  const auto watchdog = systemd::watchdog_time();
  has_watchdog_ = watchdog.has_value();
  if (watchdog) interval_ = std::min(interval_, *watchdog / 4);
}

void ServiceManager::turn_clients_away() {
  for (const Descriptor& socket : sockets_) {
    Descriptor copy{::fcntl(socket.get(), F_DUPFD_CLOEXEC, 0)};
    if (copy)
      refusers_.push_back(std::make_unique<Acceptor>(loop_, std::move(copy), [](Descriptor, const Endpoint&) {}));
  }
}

void ServiceManager::hand_over_sockets() {
  refusers_.clear();
  for (Descriptor& socket : std::exchange(sockets_, {})) gateway_.inherit(std::move(socket));
}

void ServiceManager::reloading() {
  systemd::notify(fmt::format("RELOADING=1\nMONOTONIC_USEC={}", Clock::now().time_since_epoch() / 1us));
}

void ServiceManager::ready(std::string remark) {
  if (!systemd::awaits_news()) return;
  remark_ = std::move(remark);
  report();
  systemd::notify("READY=1");
  alarm_.set(Clock::now() + std::min<Duration>(interval_, 500ms));
}

void ServiceManager::stopping() { systemd::notify("STOPPING=1"); }

void ServiceManager::failed(const std::string& reason) { systemd::notify("STATUS=" + without_controls(reason)); }

// That this runs at all shows that the network loop is alive. A line whose port is missing still makes progress.
void ServiceManager::beat() {
  alarm_.set(Clock::now() + interval_);
  const bool was_stalled = std::exchange(is_stalled_, !gateway_.has_made_progress());
  if (is_stalled_ && !was_stalled && has_watchdog_)
    log_error("a line's thread makes no progress, so the watchdog is not fed");
  if (is_stalled_) return;
  if (has_watchdog_) systemd::notify("WATCHDOG=1");
  report();
}

void ServiceManager::report() {
  const std::string status = "STATUS=" + remark_ + (holds_sockets() ? "" : gateway_.summary());
  if (std::exchange(reported_, status) != status) systemd::notify(status);
}

}  // namespace rtugate
