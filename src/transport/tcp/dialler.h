#pragma once

#include <poll.h>

#include <optional>
#include <string>
#include <vector>

#include "base/descriptor.h"
#include "transport/setup.h"
#include "transport/tcp/resolver.h"

namespace rtugate {

/// One attempt to connect to a host, which tries each of its addresses and never waits.
class Dialler {
 public:
  struct Outcome {
    /// Connected and tuned, unless the attempt failed.
    Descriptor socket;
    std::string cause, reason;
  };

  /// `label` names the host in messages.
  Dialler(const HostSetup& host, std::string label);

  /// Call at once, and again when `watched` is ready or `deadline` has come. Nothing while it is under way.
  std::optional<Outcome> step();
  pollfd watched() const;
  Time deadline() const { return deadline_; }

 private:
  /// 0 once connected, `EINPROGRESS` meanwhile, or the error.
  int progress() const;
  int dial(const IpAddress& address);
  Outcome failure() const;

  HostSetup host_;
  std::string label_;
  std::optional<Resolver> resolver_;
  /// Those not yet tried.
  std::vector<IpAddress> addresses_;
  Descriptor socket_;
  Time deadline_ = kNever;
  int error_ = 0;
};

}  // namespace rtugate
