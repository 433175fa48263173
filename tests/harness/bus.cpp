#include "harness/bus.h"

#include <fcntl.h>
#include <pty.h>
#include <unistd.h>

#include <array>
#include <stdexcept>

namespace rtugate {

Bus::Bus(std::size_t ends) {
  for (std::size_t n = 0; n < ends; ++n) {
    std::array<char, 64> name{};
    termios raw{};
    ::cfmakeraw(&raw);
    int near = -1;
    int far = -1;
    if (::openpty(&near, &far, name.data(), &raw, nullptr) != 0) throw std::runtime_error("no pseudo-terminal");
    for (const int descriptor : {near, far}) ::fcntl(descriptor, F_SETFD, FD_CLOEXEC);
    near_.emplace_back(near);
    far_.emplace_back(far);
    paths_.emplace_back(name.data());
  }
  thread_ = std::thread{[this] { relay(); }};
}

Bus::~Bus() {
  wakeup_.signal();
  thread_.join();
}

void Bus::relay() {
  std::vector<pollfd> watched;
  watched.reserve(near_.size() + 1);
  for (const Descriptor& end : near_) watched.push_back({end.get(), POLLIN, 0});
  watched.push_back({wakeup_.descriptor(), POLLIN, 0});
  while (watched.back().revents == 0) {
    wait_until(watched, kNever);
    for (std::size_t from = 0; from < near_.size(); ++from) {
      std::array<char, 1024> buffer{};
      const ssize_t count = watched[from].revents != 0 ? ::read(watched[from].fd, buffer.data(), buffer.size()) : 0;
      for (std::size_t to = 0; count > 0 && to < near_.size(); ++to) {
        if (to != from && ::write(watched[to].fd, buffer.data(), static_cast<std::size_t>(count)) != count) return;
      }
    }
  }
}

}  // namespace rtugate
