#pragma once

#include <utility>

#include "line/jobs/ending.h"

namespace rtugate {

/// The exchange that is under way, on any kind of line.
struct Flight {
  JobPtr job;
  Time began;
  /// The end of the timeout, and of the wait, which for a short probe is sooner.
  Time deadline = kNever, gives_up = kNever;
  Outcome evidence = Outcome::silent;
  bool had_doubtful_reply = false;

  /// Gives up the job.
  Ending end(Ending::Kind kind) {
    return {.kind = kind, .job = std::move(job), .evidence = evidence, .began = began, .deadline = deadline};
  }
};

}  // namespace rtugate
