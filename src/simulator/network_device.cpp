#include "simulator/network_device.h"

#include <netinet/in.h>
#include <netinet/tcp.h>

#include <array>
#include <cerrno>
#include <system_error>

#include "base/ip.h"
#include "modbus/tcp.h"

namespace rtugate::simulator {

NetworkDevice::NetworkDevice(Serve serve, int port, Duration patience)
    : serve_(std::move(serve)),
      patience_(patience),
      listener_(::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0)) {
  SocketAddress address = socket_address({*parse_ip("127.0.0.1"), static_cast<std::uint16_t>(port)});
  const int yes = 1;
  ::setsockopt(listener_.get(), SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
  ::setsockopt(listener_.get(), IPPROTO_TCP, TCP_NODELAY, &yes, sizeof yes);
  if (::bind(listener_.get(), address.get(), address.size) != 0 || ::listen(listener_.get(), 1) != 0)
    throw std::system_error(errno, std::generic_category(), "a simulated device cannot listen");
  host_ = to_string(local_endpoint(listener_.get()).value());
  thread_ = std::thread{[this] { run(); }};
}

NetworkDevice::~NetworkDevice() {
  wakeup_.signal();
  thread_.join();
}

bool NetworkDevice::await(int descriptor, short events, Time deadline) const {
  std::array<pollfd, 2> watched{{{wakeup_.descriptor(), POLLIN, 0}, {descriptor, events, 0}}};
  wait_until(watched, deadline);
  return watched[0].revents == 0 && Clock::now() < deadline;
}

void NetworkDevice::run() {
  while (await(listener_.get(), POLLIN)) {
    const Descriptor peer{::accept4(listener_.get(), nullptr, nullptr, SOCK_CLOEXEC | SOCK_NONBLOCK)};
    if (!peer) continue;
    ++connections_;
    is_connected_ = true;
    std::array<std::uint8_t, 1024> buffer;
    for (bool goes_on = answer(peer.get(), {}); goes_on && await(peer.get(), POLLIN, Clock::now() + patience_);) {
      const ssize_t count = ::read(peer.get(), buffer.data(), buffer.size());
      goes_on = count > 0 ? answer(peer.get(), ByteView{buffer}.first(static_cast<std::size_t>(count)))
                          : count < 0 && errno == EAGAIN;
    }
    is_connected_ = false;
  }
}

bool NetworkDevice::answer(int peer, ByteView bytes) {
  const auto reply = serve_(bytes);
  if (!reply) return false;
  for (ByteView rest = *reply; !rest.empty();) {
    const ssize_t count = ::send(peer, rest.data(), rest.size(), MSG_NOSIGNAL);
    if (count < 0 && (errno != EAGAIN || !await(peer, POLLOUT))) return false;
    if (count > 0) rest = rest.subspan(static_cast<std::size_t>(count));
  }
  return true;
}

NetworkDevice::Serve over_modbus_tcp(PduServer server) {
  return [server = std::move(server),
          framer = TcpFramer{TcpFraming::modbus_tcp}](ByteView bytes) mutable -> std::optional<Bytes> {
    if (bytes.empty()) framer = TcpFramer{TcpFraming::modbus_tcp};
    framer.feed(bytes);
    Bytes replies;
    while (auto adu = framer.next()) {
      adu->pdu = server(adu->pdu, Clock::now());
      if (!adu->pdu.empty()) append_adu(replies, TcpFraming::modbus_tcp, *adu);
    }
    return framer.broken() ? std::nullopt : std::optional{replies};
  };
}

}  // namespace rtugate::simulator
