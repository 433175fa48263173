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

/// Waking from a sleep takes tens of microseconds, which at 115200 baud is a whole percent of the line. This learns
/// how long it usually takes, and ends a sleep that much early, and spins through the rest on the clock alone.
class PreciseSleeper {
 public:
  void wait_until(std::span<pollfd> descriptors, Time deadline);

 private:
  Duration lead_ = 30us;
};

/// Lets one thread end another's `wait_until`.
class Wakeup {
 public:
  Wakeup();
  void signal() const;
  void clear() const;
  int descriptor() const { return event_.get(); }

 private:
  Descriptor event_;
};

}  // namespace rtugate
