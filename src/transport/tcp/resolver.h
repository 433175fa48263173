#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/ip.h"
#include "base/result.h"

namespace rtugate {

/// Looks one name up on a thread of its own, since that can take many seconds and cannot be cancelled. It may be
/// destroyed at any time.
class Resolver {
 public:
  explicit Resolver(const std::string& name);

  /// Readable once there is a result.
  int descriptor() const;
  std::optional<Result<std::vector<IpAddress>>> result() const;

 private:
  struct State;
  std::shared_ptr<State> state_;
};

}  // namespace rtugate
