#pragma once

#include <optional>

#include "line/counters.h"
#include "line/jobs/job.h"

namespace rtugate {

/// How one exchange has ended.
struct Ending {
  enum class Kind {
    replied,
    /// What came fits the exchange, but may be the reply to an earlier frame.
    doubtful,
    unanswered,
    /// The reply is 0A or 0B: the other end could not get an answer either.
    declined,
    /// No reply was expected.
    sent,
  };
  Kind kind = Kind::sent;
  JobPtr job;
  FrameBuffer reply;
  /// For an unanswered one, what was heard instead.
  Outcome evidence = Outcome::silent;
  Exception declined_with = Exception::no_reply;
  /// For a reply, from the frame's last bit to the reply's first.
  Duration response_time{};
  bool heard_other_master = false;
  Time began, deadline;
};

}  // namespace rtugate
