#include "transport/tcp/dialler.h"

#include <fmt/core.h>
#include <netinet/in.h>
#include <netinet/tcp.h>

#include <array>
#include <cerrno>
#include <system_error>

#include "base/text.h"

namespace rtugate {
namespace {

// Long enough for one lost SYN and its repeat.
constexpr Duration kConnectTimeout = 2500ms;

// A host that loses power says nothing, so it is asked after 10 s of silence and given up after 20 s.
void tune_connection(int socket) {
  constexpr std::array<std::array<int, 3>, 6> kOptions = {{{IPPROTO_TCP, TCP_NODELAY, 1},
                                                           {SOL_SOCKET, SO_KEEPALIVE, 1},
                                                           {IPPROTO_TCP, TCP_KEEPIDLE, 10},
                                                           {IPPROTO_TCP, TCP_KEEPINTVL, 3},
                                                           {IPPROTO_TCP, TCP_USER_TIMEOUT, 20'000},
                                                           {SOL_SOCKET, SO_SNDBUF, 4096}}};
  for (const auto& [level, name, value] : kOptions) ::setsockopt(socket, level, name, &value, sizeof value);
}

}  // namespace

Dialler::Dialler(const HostSetup& host, std::string label) : host_(host), label_(std::move(label)) {
  if (const auto address = parse_ip(host.name)) {
    addresses_ = {*address};
    return;
  }
  try {
    resolver_.emplace(host.name);
  } catch (const std::system_error& error) {
    error_ = error.code().value();
  }
}

std::optional<Dialler::Outcome> Dialler::step() {
  if (resolver_) {
    auto found = resolver_->result();
    if (!found) return std::nullopt;
    if (!*found) {
      return Outcome{
          {},
          "name-not-found",
          fmt::format("the name {} was not found ({}); check its spelling and the name server, or write its IP address",
                      host_.name, found->error())};
    }
    addresses_ = std::move(**found);
    resolver_.reset();
  }
  while (socket_ || !addresses_.empty()) {
    error_ = socket_ ? progress() : dial(addresses_.front());
    if (error_ == 0) return Outcome{std::move(socket_)};
    if (error_ == EINPROGRESS) return std::nullopt;
    socket_ = {};
    addresses_.erase(addresses_.begin());
  }
  return failure();
}

pollfd Dialler::watched() const {
  return resolver_ ? pollfd{resolver_->descriptor(), POLLIN, 0} : pollfd{socket_.get(), POLLOUT, 0};
}

int Dialler::dial(const IpAddress& address) {
  SocketAddress peer = socket_address({address, host_.port});
  socket_ = Descriptor{::socket(peer.storage.ss_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0)};
  if (!socket_) return errno;
  tune_connection(socket_.get());
  deadline_ = Clock::now() + kConnectTimeout;
  return ::connect(socket_.get(), peer.get(), peer.size) == 0 ? 0 : errno;
}

int Dialler::progress() const {
  pollfd ready = watched();
  if (::poll(&ready, 1, 0) <= 0) return Clock::now() < deadline_ ? EINPROGRESS : ETIMEDOUT;
  int error = 0;
  socklen_t size = sizeof error;
  return ::getsockopt(socket_.get(), SOL_SOCKET, SO_ERROR, &error, &size) == 0 ? error : errno;
}

Dialler::Outcome Dialler::failure() const {
  if (error_ == ECONNREFUSED || error_ == ECONNRESET) {
    return {{},
            "refused",
            fmt::format("{} refuses the connection; check the port number, that the service is turned on there, and "
                        "that no other program holds its only connection",
                        label_)};
  }
  return {{},
          "unreachable",
          fmt::format("{} cannot be reached ({}); check its power, the cable, the address and any firewall", label_,
                      error_text(error_))};
}

}  // namespace rtugate
