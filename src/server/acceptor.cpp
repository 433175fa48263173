#include "server/acceptor.h"

#include <fmt/core.h>
#include <netinet/in.h>

#include <boost/asio/io_context.hpp>
#include <boost/asio/posix/stream_descriptor.hpp>
#include <cerrno>

#include "base/text.h"

namespace rtugate {
namespace {

Failure cannot_listen(const Endpoint& endpoint, int error) {
  std::string reason = error_text(error);
  if (error == EADDRINUSE) {
    reason = fmt::format(
        "the port is taken; \"sudo ss -ltnp sport = :{}\" shows by whom (another rtugate, or mbusd?); stop that, or "
        "choose another port",
        endpoint.port);
  } else if (error == EACCES) {
    reason = "ports below 1024 need a privilege; start the service with systemctl, or choose a port such as 1502";
  } else if (error == EADDRNOTAVAIL || error == EAFNOSUPPORT) {
    reason = "this machine does not have that address; use 0.0.0.0 for all that it has";
  }
  return {fmt::format("cannot listen on {}: {}", to_string(endpoint), reason)};
}

}  // namespace

Result<Descriptor> listen_on(const Endpoint& endpoint, bool v6_only) {
  SocketAddress address = socket_address(endpoint);
  Descriptor socket{::socket(address.storage.ss_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0)};
  if (!socket) return cannot_listen(endpoint, errno);
  const int yes = 1;
  const int only = v6_only ? 1 : 0;
  ::setsockopt(socket.get(), SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
  if (!endpoint.address.is_v4()) ::setsockopt(socket.get(), IPPROTO_IPV6, IPV6_V6ONLY, &only, sizeof only);
  if (::bind(socket.get(), address.get(), address.size) < 0 || ::listen(socket.get(), SOMAXCONN) < 0)
    return cannot_listen(endpoint, errno);
  return socket;
}

struct Acceptor::State : std::enable_shared_from_this<State> {
  State(EventLoop& loop, Descriptor listening, Accepted what)
      : socket(loop.context(), listening.release()), accepted(std::move(what)), pause(loop, [this] { await(); }) {
    socket.non_blocking(true);
  }

  void await() {
    if (!socket.is_open()) return;
    socket.async_wait(boost::asio::posix::stream_descriptor::wait_read,
                      [self = shared_from_this()](const boost::system::error_code& error) {
                        if (!error && self->socket.is_open()) self->accept();
                      });
  }

  void accept() {
    SocketAddress address;
    Descriptor client{::accept4(socket.native_handle(), address.get(), &address.size, SOCK_CLOEXEC | SOCK_NONBLOCK)};
    // Out of descriptors or memory, the socket stays ready, and trying again at once would spin.
    if (!client && errno != EAGAIN && errno != ECONNABORTED && errno != EINTR) return pause.set(Clock::now() + 100ms);
    if (const auto peer = client ? endpoint_of(address.get()) : std::nullopt) accepted(std::move(client), *peer);
    await();
  }

  boost::asio::posix::stream_descriptor socket;
  Accepted accepted;
  Alarm pause;
};

Acceptor::Acceptor(EventLoop& loop, Descriptor listening, Accepted accepted)
    : state_(std::make_shared<State>(loop, std::move(listening), std::move(accepted))) {
  state_->await();
}

Acceptor::~Acceptor() {
  boost::system::error_code ignored;
  state_->socket.close(ignored);
}

}  // namespace rtugate
