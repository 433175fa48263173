#pragma once

#include <poll.h>

#include <span>

#include "base/descriptor.h"
#include "base/time.h"

namespace rtugate {

/// Sleeps until one of `descriptors` is ready or `deadline` has come, to the microsecond.
void wait_until(std::span<pollfd> descriptors, Time deadline);

/// Keeps the kernel from adding its usual 50 µs to this thread's sleeps.
void demand_exact_sleeps();

/// Lets one thread end another's `wait_until`.
class Doorbell {
 public:
  Doorbell();
  void ring() const;
  void clear() const;
  int descriptor() const { return event_.get(); }

 private:
  Descriptor event_;
};

}  // namespace rtugate
