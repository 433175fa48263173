#pragma once

#include <functional>
#include <memory>

#include "base/descriptor.h"
#include "base/ip.h"
#include "base/result.h"
#include "server/event_loop.h"

namespace rtugate {

/// With `v6_only`, an IPv6 wildcard leaves IPv4 to another socket.
Result<Descriptor> listen_on(const Endpoint& endpoint, bool v6_only);

/// Takes connections from a listening socket for as long as it lives.
class Acceptor {
 public:
  using Accepted = std::function<void(Descriptor, const Endpoint& peer)>;

  Acceptor(EventLoop& loop, Descriptor listening, Accepted accepted);
  ~Acceptor();

 private:
  struct State;
  std::shared_ptr<State> state_;
};

}  // namespace rtugate
