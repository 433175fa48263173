#include "harness/client.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <openssl/err.h>
#include <openssl/ssl.h>

#include <algorithm>
#include <cerrno>
#include <stdexcept>

namespace rtugate {
namespace {

Descriptor bound_socket(const IpAddress& address, int port) {
  SocketAddress local = socket_address({address, static_cast<std::uint16_t>(port)});
  Descriptor socket{::socket(local.storage.ss_family, SOCK_STREAM | SOCK_CLOEXEC, 0)};
  const int yes = 1;
  ::setsockopt(socket.get(), IPPROTO_IP, IP_BIND_ADDRESS_NO_PORT, &yes, sizeof yes);
  return ::bind(socket.get(), local.get(), local.size) == 0 ? std::move(socket) : Descriptor{};
}

Descriptor connected_socket(int port, const std::string& from) {
  const IpAddress source = parse_ip(from).value();
  Descriptor socket = bound_socket(source, 0);
  SocketAddress remote =
      socket_address({*parse_ip(source.is_v4() ? "127.0.0.1" : "::1"), static_cast<std::uint16_t>(port)});
  return ::connect(socket.get(), remote.get(), remote.size) == 0 ? std::move(socket) : Descriptor{};
}

}  // namespace

// Below the range that the kernel hands to clients, and apart for each process, so that nobody takes it meanwhile.
int free_port() {
  static int next = 0;
  for (int tries = 0; tries < 1000; ++tries) {
    const int port = 10000 + (::getpid() * 16 + next++) % 20000;
    if (bound_socket(*parse_ip("127.0.0.1"), port)) return port;
  }
  throw std::runtime_error("no free port");
}

bool is_listening(int port, const std::string& from) { return static_cast<bool>(connected_socket(port, from)); }

Client::Client(int port, const std::string& from) : socket_(connected_socket(port, from)) {
  if (!socket_) throw std::runtime_error("cannot connect: " + error_text(errno));
  const int yes = 1;
  const timeval patience{kPatience / 1s, 0};
  ::setsockopt(socket_.get(), IPPROTO_TCP, TCP_NODELAY, &yes, sizeof yes);
  ::setsockopt(socket_.get(), SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
}

void Client::start_tls(SSL_CTX* login, const Client* resumed) {
  tls_.reset(SSL_new(login), SSL_free);
  SSL_set_fd(tls_.get(), socket_.get());
  if (resumed != nullptr) SSL_set_session(tls_.get(), SSL_get_session(resumed->tls_.get()));
  SSL_connect(tls_.get());
  ERR_clear_error();
}

Pdu Client::ask(int unit, const Pdu& pdu) {
  send_request(++transaction_, unit, pdu);
  const auto answer = receive();
  return answer && answer->transaction == transaction_ && number(answer->unit) == unit ? answer->pdu : Pdu{};
}

void Client::send_request(std::uint16_t transaction, int unit, const Pdu& pdu) {
  Bytes bytes;
  append_adu(bytes, TcpFraming::modbus_tcp, {transaction, Unit{low_byte(unit)}, pdu});
  send(bytes);
}

std::optional<Adu> Client::receive() {
  const Bytes header = receive_bytes(7);
  if (header.size() < 7) return std::nullopt;
  return Adu{word_at(header, 0), Unit{header[6]}, receive_bytes(word_at(header, 4) - 1U)};
}

void Client::send(ByteView bytes) {
  if (tls_) {
    SSL_write(tls_.get(), bytes.data(), static_cast<int>(bytes.size()));
  } else {
    ::send(socket_.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
  }
}

std::size_t Client::receive_some(std::span<std::uint8_t> buffer) {
  errno = 0;
  const ssize_t count = tls_ ? SSL_read(tls_.get(), buffer.data(), static_cast<int>(buffer.size()))
                             : ::recv(socket_.get(), buffer.data(), buffer.size(), 0);
  timed_out_ = count < 0 && errno == EAGAIN;
  return static_cast<std::size_t>(std::max<ssize_t>(count, 0));
}

Bytes Client::receive_bytes(std::size_t count) {
  Bytes bytes(count);
  std::size_t received = 0;
  while (received < count) {
    const std::size_t more = receive_some(std::span{bytes}.subspan(received));
    if (more == 0) break;
    received += more;
  }
  bytes.resize(received);
  return bytes;
}

void Client::close_sending_side() { ::shutdown(socket_.get(), SHUT_WR); }

void Client::reset() {
  const linger at_once{1, 0};
  ::setsockopt(socket_.get(), SOL_SOCKET, SO_LINGER, &at_once, sizeof at_once);
  socket_ = {};
}

}  // namespace rtugate
