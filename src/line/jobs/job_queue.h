#pragma once

#include <optional>
#include <vector>

#include "line/counters.h"
#include "line/jobs/arbiter.h"
#include "line/setup.h"
#include "line/station.h"

namespace rtugate {

/// A line's jobs from their request to their answer, each of which is given exactly once.
class JobQueue {
 public:
  JobQueue(const LineSetup& setup, Stations& stations, LineCounters& counters, Answers& answers)
      : setup_(setup), stations_(stations), counters_(counters), answers_(answers) {}

  /// A job that is not waiting yet, and has no plan.
  JobPtr make_job(Request request, Time now);
  /// A job that is never queued. Its line time counts as that of the `waiting` one.
  JobPtr make_marker(const JobPtr& waiting, const Exchange& marker);
  Plan plan_for(const Request& request) const;
  /// Answers the job now if it needs no exchange, and need not wait for its client's earlier ones.
  bool answer_without_line(const JobPtr& job, Time now);
  bool serve_from_memory(const JobPtr& job, Time now);
  void add(const JobPtr& job);

  const Arbiter& arbiter() const { return arbiter_; }
  void begin_turn(const Arbiter::Choice& choice, Time now);
  /// The chosen job gives its turn to a marker, and goes on waiting.
  void lend_turn(const Arbiter::Choice& choice) {
    arbiter_.begin_turn(choice);
    arbiter_.end_turn(*choice.job);
  }
  void end_turn(const Job& job) { arbiter_.end_turn(job); }

  /// With `early`, the rest of its plan is dropped.
  void complete(const JobPtr& job, std::optional<Pdu> early, Time now);
  void finish(const JobPtr& job, Answer answer, Time now);
  void refuse(const JobPtr& job, Exception exception, Time now);
  void refuse_all(Exception exception, Time now);
  /// Refuses all but the writes that have started, and `on_wire`, which may be null.
  void stop(const Job* on_wire, Time now);
  bool withdraw(const Job::Waiter& waiter, bool is_given_up, const Job* on_wire, Time now);

  Time next_expiry() const { return next_expiry_; }
  /// Refuses the jobs that have waited too long to start.
  void expire(Time now);

 private:
  void remember(const Job& job, const Pdu& answer, Time now);
  void remember(const Job& job, const Range& range, const Pdu& answer, Time now);
  void remember_write(const Job& job, Time now);

  const LineSetup& setup_;
  Stations& stations_;
  LineCounters& counters_;
  Answers& answers_;
  Arbiter arbiter_;
  std::uint64_t jobs_made_ = 0;
  Time next_expiry_ = kNever;
};

}  // namespace rtugate
