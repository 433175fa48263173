#include "transport/tcp/resolver.h"

#include <netdb.h>

#include <mutex>
#include <thread>

#include "base/wait.h"

namespace rtugate {
namespace {

Result<std::vector<IpAddress>> look_up(const std::string& name) {
  addrinfo hints{};
  hints.ai_socktype = SOCK_STREAM;
  addrinfo* found = nullptr;
  if (const int error = ::getaddrinfo(name.c_str(), nullptr, &hints, &found); error != 0)
    return Failure{::gai_strerror(error)};
  std::vector<IpAddress> addresses;
  for (const addrinfo* each = found; each != nullptr; each = each->ai_next) {
    if (const auto endpoint = endpoint_of(each->ai_addr)) addresses.push_back(endpoint->address);
  }
  ::freeaddrinfo(found);
  if (addresses.empty()) return Failure{"it has no IP address"};
  return addresses;
}

}  // namespace

struct Resolver::State {
  std::mutex mutex;
  std::optional<Result<std::vector<IpAddress>>> result;
  Wakeup done;
};

Resolver::Resolver(const std::string& name) : state_(std::make_shared<State>()) {
  std::thread{[state = state_, name] {
    auto result = look_up(name);
    const std::scoped_lock lock{state->mutex};
    state->result = std::move(result);
    state->done.signal();
  }}.detach();
}

int Resolver::descriptor() const { return state_->done.descriptor(); }

std::optional<Result<std::vector<IpAddress>>> Resolver::result() const {
  const std::scoped_lock lock{state_->mutex};
  return state_->result;
}

}  // namespace rtugate
