#pragma once

#include <optional>
#include <vector>

#include "server/acceptor.h"

namespace rtugate {

/// Every socket that the gateway listens on. A change is made whole or not at all.
class Listeners {
 public:
  struct Wanted {
    Endpoint endpoint;
    Acceptor::Accepted accepted;
  };

  explicit Listeners(EventLoop& loop) : loop_(loop) {}

  /// A socket from the service manager. It stands in for what is wanted on its port, or else serves as the first
  /// of those wanted does.
  void inherit(Descriptor socket);
  std::optional<Failure> change_to(const std::vector<Wanted>& wanted);
  void close() { open_.clear(); }
  std::vector<Endpoint> endpoints() const;

 private:
  struct Open {
    Endpoint endpoint;
    bool v6_only = false;
    bool inherited = false;
    Acceptor::Accepted accepted;
    std::unique_ptr<Acceptor> acceptor;
  };

  void start(Open& open, Descriptor socket);
  std::optional<Failure> bind(Open& open);

  EventLoop& loop_;
  std::vector<std::unique_ptr<Open>> open_;
};

}  // namespace rtugate
