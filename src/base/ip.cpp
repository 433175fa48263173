#include "base/ip.h"

#include <arpa/inet.h>
#include <fmt/core.h>

#include <algorithm>
#include <cstring>

#include "base/text.h"

namespace rtugate {
namespace {

constexpr std::size_t kV4At = 12;
constexpr IpAddress kAnyV4{{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xFF, 0xFF}};

std::optional<std::uint16_t> parse_port(std::string_view text) {
  const auto port = parse_integer(text);
  if (!port || *port < 1 || *port > UINT16_MAX) return std::nullopt;
  return static_cast<std::uint16_t>(*port);
}

}  // namespace

bool IpAddress::is_v4() const { return Network{kAnyV4, 96}.contains(*this); }

bool IpAddress::is_unspecified() const { return *this == kAnyV4 || *this == IpAddress{}; }

bool IpAddress::is_loopback() const { return is_v4() ? bytes[kV4At] == 127 : *this == parse_ip("::1"); }

bool Network::contains(const IpAddress& other) const {
  for (std::size_t n = 0; n < address.bytes.size(); ++n) {
    const int bits = std::clamp(prefix - 8 * static_cast<int>(n), 0, 8);
    if (((address.bytes[n] ^ other.bytes[n]) >> (8 - bits)) != 0) return false;
  }
  return true;
}

Endpoint Endpoint::for_local_client() const {
  return address.is_unspecified() ? Endpoint{*parse_ip(address.is_v4() ? "127.0.0.1" : "::1"), port} : *this;
}

std::optional<IpAddress> parse_ip(std::string_view text) {
  const std::string bare = lower_case(trimmed(text)) == "localhost" ? "127.0.0.1" : std::string{trimmed(text)};
  IpAddress address = kAnyV4;
  if (::inet_pton(AF_INET, bare.c_str(), &address.bytes[kV4At]) == 1) return address;
  if (::inet_pton(AF_INET6, bare.c_str(), address.bytes.data()) == 1) return address;
  return std::nullopt;
}

std::optional<Network> parse_network(std::string_view text) {
  const Strings halves = split(text, '/');
  const auto address = parse_ip(halves[0]);
  if (!address || halves.size() > 2) return std::nullopt;
  const int bits = halves[0].find(':') == std::string::npos ? 32 : 128;
  const auto prefix = halves.size() == 2 ? parse_integer(halves[1]) : bits;
  if (!prefix || *prefix < 0 || *prefix > bits) return std::nullopt;
  return Network{*address, static_cast<int>(*prefix) + 128 - bits};
}

std::optional<Endpoint> parse_endpoint(std::string_view text, const Endpoint& defaults) {
  text = trimmed(text);
  if (const auto port = parse_port(text)) return Endpoint{defaults.address, *port};
  std::optional<std::uint16_t> port = defaults.port;
  const std::size_t colon = text.rfind(':');
  if (colon != std::string_view::npos && (text.find(':') == colon || text[colon - 1] == ']')) {
    port = parse_port(text.substr(colon + 1));
    text = text.substr(0, colon);
  }
  if (text.starts_with('[') && text.ends_with(']')) text = text.substr(1, text.size() - 2);
  const auto address = text.empty() && colon == 0 ? defaults.address : parse_ip(text);
  if (!address || !port) return std::nullopt;
  return Endpoint{*address, *port};
}

std::string to_string(const IpAddress& address) {
  std::array<char, INET6_ADDRSTRLEN> text{};
  ::inet_ntop(address.is_v4() ? AF_INET : AF_INET6, &address.bytes[address.is_v4() ? kV4At : 0], text.data(),
              text.size());
  return text.data();
}

std::string to_string(const Endpoint& endpoint) {
  const std::string address = to_string(endpoint.address);
  return fmt::format("{}:{}", endpoint.address.is_v4() ? address : "[" + address + "]", endpoint.port);
}

SocketAddress socket_address(const Endpoint& endpoint) {
  SocketAddress result;
  const auto store = [&](const auto& address) {
    std::memcpy(&result.storage, &address, sizeof address);
    result.size = sizeof address;
  };
  if (endpoint.address.is_v4()) {
    sockaddr_in address{.sin_family = AF_INET, .sin_port = htons(endpoint.port)};
    std::memcpy(&address.sin_addr, &endpoint.address.bytes[kV4At], sizeof address.sin_addr);
    store(address);
  } else {
    sockaddr_in6 address{.sin6_family = AF_INET6, .sin6_port = htons(endpoint.port)};
    std::memcpy(&address.sin6_addr, endpoint.address.bytes.data(), sizeof address.sin6_addr);
    store(address);
  }
  return result;
}

std::optional<Endpoint> endpoint_of(const sockaddr* address) {
  Endpoint endpoint{kAnyV4};
  if (address->sa_family == AF_INET) {
    sockaddr_in v4{};
    std::memcpy(&v4, address, sizeof v4);
    std::memcpy(&endpoint.address.bytes[kV4At], &v4.sin_addr, sizeof v4.sin_addr);
    endpoint.port = ntohs(v4.sin_port);
  } else if (address->sa_family == AF_INET6) {
    sockaddr_in6 v6{};
    std::memcpy(&v6, address, sizeof v6);
    std::memcpy(endpoint.address.bytes.data(), &v6.sin6_addr, sizeof v6.sin6_addr);
    endpoint.port = ntohs(v6.sin6_port);
  } else {
    return std::nullopt;
  }
  return endpoint;
}

std::optional<Endpoint> local_endpoint(int socket) {
  SocketAddress address;
  return ::getsockname(socket, address.get(), &address.size) == 0 ? endpoint_of(address.get()) : std::nullopt;
}

}  // namespace rtugate
