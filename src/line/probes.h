#pragma once

#include <optional>
#include <vector>

#include "base/time.h"
#include "line/health.h"

namespace rtugate {

/// Rations the requests that are expected to time out, for a whole line. A probe is always a client's own request,
/// so the gateway puts nothing on the wire that nobody asked for.
class Probes {
 public:
  struct Applicant {
    std::size_t station = 0;
    RequestKind kind = 0;
    /// When its instrument last failed, and how often this kind has. Lower goes first.
    Time last_failure = kLongAgo;
    int failures = 0;
  };

  /// If true, the caller must report the probe's end.
  bool admit(const Applicant& applicant, Time now);
  /// `cost` is the line time that it wasted.
  void ended(Duration cost, Time now);

  void line_became_busy(Time now);
  void line_became_idle(Time now) { idle_since_ = now; }

 private:
  Duration idle_credit(Time now) const;
  bool has_waited_for_favourite(const Applicant& applicant, Time now);

  bool under_way_ = false;
  Time due_ = kLongAgo;
  Time idle_since_ = kNever;
  /// The most deserving of those turned away since the last probe.
  std::optional<Applicant> favourite_;
  std::vector<std::pair<std::size_t, RequestKind>> passed_over_;
  Time holding_since_ = kNever;
};

}  // namespace rtugate
