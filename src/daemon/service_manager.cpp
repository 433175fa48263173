#include "daemon/service_manager.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <systemd/sd-daemon.h>

#include <cstdlib>

#include "daemon/log.h"

namespace rtugate {

ServiceManager::ServiceManager(EventLoop& loop, Gateway& gateway)
    : loop_(loop), gateway_(gateway), alarm_(loop, [this] { beat(); }) {
  const int passed = sd_listen_fds(1);
  for (int descriptor = SD_LISTEN_FDS_START; descriptor < SD_LISTEN_FDS_START + passed; ++descriptor) {
    if (sd_is_socket_inet(descriptor, AF_UNSPEC, SOCK_STREAM, 1, 0) > 0) {
      sockets_.emplace_back(descriptor);
    } else {
      log_error("a socket from systemd is no listening TCP socket, and is ignored; use ListenStream= with Accept=no");
    }
  }
  std::uint64_t microseconds = 0;
  has_watchdog_ = sd_watchdog_enabled(0, &microseconds) > 0;
  if (has_watchdog_) interval_ = std::min<Duration>(interval_, std::chrono::microseconds{microseconds} / 4);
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
  sd_notify(0, fmt::format("RELOADING=1\nMONOTONIC_USEC={}", Clock::now().time_since_epoch() / 1us).c_str());
}

void ServiceManager::ready(std::string remark) {
  if (std::getenv("NOTIFY_SOCKET") == nullptr) return;
  remark_ = std::move(remark);
  report();
  sd_notify(0, "READY=1");
  alarm_.set(Clock::now() + std::min<Duration>(interval_, 500ms));
}

void ServiceManager::stopping() { sd_notify(0, "STOPPING=1"); }

void ServiceManager::failed(const std::string& reason) { sd_notify(0, ("STATUS=" + without_controls(reason)).c_str()); }

// That this runs at all shows that the network loop is alive. A line whose port is missing still makes progress.
void ServiceManager::beat() {
  alarm_.set(Clock::now() + interval_);
  const bool was_stalled = std::exchange(is_stalled_, !gateway_.has_made_progress());
  if (is_stalled_ && !was_stalled && has_watchdog_)
    log_error("a line's thread makes no progress, so the watchdog is not fed");
  if (is_stalled_) return;
  if (has_watchdog_) sd_notify(0, "WATCHDOG=1");
  report();
}

void ServiceManager::report() {
  const std::string status = "STATUS=" + remark_ + (holds_sockets() ? "" : gateway_.summary());
  if (std::exchange(reported_, status) != status) sd_notify(0, status.c_str());
}

}  // namespace rtugate
