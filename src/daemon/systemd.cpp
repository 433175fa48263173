#include "daemon/systemd.h"

#include <fcntl.h>
#include <sys/socket.h>
#include <sys/un.h>

#include <algorithm>
#include <cstddef>
#include <cstdlib>

#include "base/descriptor.h"
#include "base/text.h"

namespace rtugate::systemd {
namespace {

std::string_view variable(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

// A child inherits the variables, so systemd says whom they are meant for.
bool names_us(const char* name) { return parse_integer(variable(name)) == ::getpid(); }

int option_of(int socket, int name) {
  int value = -1;
  socklen_t size = sizeof value;
  return ::getsockopt(socket, SOL_SOCKET, name, &value, &size) == 0 ? value : -1;
}

}  // namespace

bool awaits_news() { return !variable("NOTIFY_SOCKET").empty(); }

void notify(std::string_view news) {
  const std::string_view name = variable("NOTIFY_SOCKET");
  sockaddr_un address{.sun_family = AF_UNIX};
  if (name.empty() || name.size() > sizeof address.sun_path) return;
  name.copy(address.sun_path, name.size());
  if (name[0] == '@') address.sun_path[0] = '\0';  // It is in the abstract namespace.
  const Descriptor socket{::socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0)};
  ::sendto(socket.get(), news.data(), news.size(), MSG_NOSIGNAL, reinterpret_cast<const sockaddr*>(&address),
           static_cast<socklen_t>(offsetof(sockaddr_un, sun_path) + name.size()));
}

std::vector<int> passed_descriptors() {
  constexpr int kFirst = 3;
  const std::int64_t count = names_us("LISTEN_PID") ? parse_integer(variable("LISTEN_FDS")).value_or(0) : 0;
  std::vector<int> descriptors;
  for (int number = kFirst; number - kFirst < count && ::fcntl(number, F_SETFD, FD_CLOEXEC) == 0; ++number)
    descriptors.push_back(number);
  return descriptors;
}

bool is_listening_for_tcp(int descriptor) {
  const int family = option_of(descriptor, SO_DOMAIN);
  return (family == AF_INET || family == AF_INET6) && option_of(descriptor, SO_TYPE) == SOCK_STREAM &&
         option_of(descriptor, SO_ACCEPTCONN) == 1;
}

std::optional<Duration> watchdog_time() {
  const std::int64_t microseconds = parse_integer(variable("WATCHDOG_USEC")).value_or(0);
  if (microseconds <= 0 || (!variable("WATCHDOG_PID").empty() && !names_us("WATCHDOG_PID"))) return std::nullopt;
  return std::min<std::int64_t>(microseconds, 24h / 1us) * 1us;
}

}  // namespace rtugate::systemd
