#pragma once

#include <sys/socket.h>

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace rtugate {

/// An IPv6 address, or an IPv4 one mapped into it, so that a client is the same on either kind of socket.
struct IpAddress {
  std::array<std::uint8_t, 16> bytes{};

  bool is_v4() const;
  bool is_unspecified() const;
  bool is_loopback() const;
  bool operator==(const IpAddress&) const = default;
};

struct Network {
  IpAddress address;
  /// Of the 128 bits.
  int prefix = 128;

  bool contains(const IpAddress& other) const;
  bool operator==(const Network&) const = default;
};

struct Endpoint {
  IpAddress address;
  std::uint16_t port = 0;

  /// Where a client on this machine reaches a server that listens here.
  Endpoint for_local_client() const;
  bool operator==(const Endpoint&) const = default;
};

struct SocketAddress {
  sockaddr_storage storage{};
  socklen_t size = sizeof(sockaddr_storage);

  sockaddr* get() { return reinterpret_cast<sockaddr*>(&storage); }
};

std::optional<IpAddress> parse_ip(std::string_view text);
/// An address, with or without `/prefix`.
std::optional<Network> parse_network(std::string_view text);
/// `192.0.2.1:502`, `[::1]:502`, `localhost:502`, or either half alone, the other being taken from `defaults`.
std::optional<Endpoint> parse_endpoint(std::string_view text, const Endpoint& defaults);
std::string to_string(const IpAddress& address);
std::string to_string(const Endpoint& endpoint);

SocketAddress socket_address(const Endpoint& endpoint);
/// Nothing for a socket that is not IP.
std::optional<Endpoint> endpoint_of(const sockaddr* address);
std::optional<Endpoint> local_endpoint(int socket);

}  // namespace rtugate
