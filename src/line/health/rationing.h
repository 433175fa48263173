#pragma once

#include <array>

#include "line/jobs/arbiter.h"
#include "line/late/late_replies.h"

namespace rtugate {

/// Decides which requests to dead devices are sent, so that they cost the other clients little and a living device is
/// soon served again. docs/clients.md has the rules.
class Rationing {
 public:
  Rationing(Stations& stations, const Arbiter& arbiter, const LateReplies& late)
      : stations_(stations), arbiter_(arbiter), late_(late), turns_(stations.size()) {}

  /// Whether the job may be sent, and what pays for it. That can change until it starts.
  bool admit(Job& job, Time now);
  /// Call once for a new job that is admitted.
  void make_client_pay(Job& job, Time now) const;
  bool may_retry(const Job& job, Time now) const {
    return job.allowance != Allowance::savings || !others_want_line(job.request.client, now);
  }
  bool may_wait_briefly(Time now) const;
  Time ready_at(const Job& job) const {
    return job.is_repeatable() ? job.not_before : std::max(job.not_before, risk_.until);
  }

  /// Call whenever the line runs out of work or gets some.
  void set_idle(bool is_idle, Time now);
  /// Call before a job's first frame. It gives a probe its wait and its retries.
  void job_begins(Job& job, Time now);
  void frame_begins(const Job& job, Time now);
  /// `cost` is the exchange's line time, and `deadline` the end of its whole timeout.
  void exchange_ended(const Job& job, bool was_answered, Duration cost, Time deadline, Time now);
  void write_failed(std::size_t station, Time now) { turns_[station].write_failed = now; }
  void replied(std::size_t station);

 private:
  static constexpr Duration kMostSavings = 8s;

  /// One device's turns among the probes.
  struct Turns {
    Time next = kLongAgo;
    unsigned count = 0;
    /// The best rank among the reads that were held back since its last probe, and how often others gave way to that.
    Time best = kNever;
    int yielded = 0;
    /// By then its probes have had no more than their share of the line.
    Time paid_until = kLongAgo;
    Time write_failed = kLongAgo;
  };
  struct Use {
    ClientId client{};
    Time at = kLongAgo;
    Duration cost{};
  };

  bool is_expected_to_fail(const Job& job) const;
  bool others_want_line(ClientId client, Time now) const;
  bool has_turn(const Job& job, Time now);
  void charge(std::size_t station, Duration cost, Time now);
  void stop_sharing(std::size_t station, Time now);
  Duration savings(Time now) const;
  Duration cost_of_frame(const Job& job, Duration wait) const;

  Stations& stations_;
  const Arbiter& arbiter_;
  const LateReplies& late_;
  std::vector<Turns> turns_;
  Duration savings_ = kMostSavings;
  Time idle_since_ = kNever;
  /// The time for a thorough probe has to be earned first, by the short ones.
  Duration thorough_{};
  /// The latest failure of a request that had to be sent.
  Use unanswered_;
  /// The last two clients whose requests were answered, the latest first.
  std::array<Use, 2> uses_;
  /// A short probe, or a read with a learnt timeout, may still draw a reply, which would run into the frame of a write.
  struct Risk {
    std::size_t station = 0;
    Time from = kLongAgo, until = kLongAgo;
    bool is_alone = true;
    /// The wait that it causes is paid for as the probe is.
    bool is_probes = false;
  } risk_;
};

}  // namespace rtugate
