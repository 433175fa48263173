#include "support/null_modem.h"

#include <fcntl.h>
#include <pty.h>

#include <stdexcept>

namespace rtugate {

NullModem::NullModem() {
  for (std::size_t n = 0; n < 2; ++n) {
    std::array<char, 64> name{};
    termios raw{};
    ::cfmakeraw(&raw);
    int master = -1;
    int slave = -1;
    if (::openpty(&master, &slave, name.data(), &raw, nullptr) != 0) throw std::runtime_error("no pseudo-terminal");
    for (const int descriptor : {master, slave}) ::fcntl(descriptor, F_SETFD, FD_CLOEXEC);
    masters_.at(n) = Descriptor{master};
    slaves_.at(n) = Descriptor{slave};
    paths_.at(n) = name.data();
  }
  thread_ = std::thread{[this] { relay(); }};
}

NullModem::~NullModem() {
  wakeup_.signal();
  thread_.join();
}

void NullModem::relay() {
  std::array<pollfd, 3> watched{
      {{masters_[0].get(), POLLIN, 0}, {masters_[1].get(), POLLIN, 0}, {wakeup_.descriptor(), POLLIN, 0}}};
  while (watched[2].revents == 0) {
    wait_until(watched, kNever);
    for (std::size_t n = 0; n < 2; ++n) {
      std::array<char, 1024> buffer{};
      const ssize_t count = watched.at(n).revents != 0 ? ::read(watched.at(n).fd, buffer.data(), buffer.size()) : 0;
      if (count > 0 && ::write(watched.at(1 - n).fd, buffer.data(), static_cast<std::size_t>(count)) != count) return;
    }
  }
}

}  // namespace rtugate
