#pragma once

#include "history/event.h"
#include "line/counters.h"
#include "line/setup.h"

namespace rtugate {

/// Sums one line's load and response times up by the minute. No I/O.
class MinuteMeter {
 public:
  /// Returns the minute that has just ended, without its line's name. `is_new` is as for `LineSpells`.
  std::optional<Minute> take(const LineSetup& setup, const LineStatus& status, bool is_new, Moment now);
  /// Ends the present minute early.
  std::optional<Minute> finish();

 private:
  struct Sums {
    Duration time{}, busy{}, response{};
    std::uint64_t replies = 0;
  };

  /// The line's totals at the last look.
  Sums seen_;
  Sums sums_;
  std::int64_t minute_ = 0;
};

}  // namespace rtugate
