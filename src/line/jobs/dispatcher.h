#pragma once

#include "line/health/rationing.h"
#include "line/jobs/ending.h"
#include "line/jobs/job_queue.h"
#include "line/reporter.h"

namespace rtugate {

/// Decides what becomes of each job: whether it is let in, when it may send, and what follows from each exchange.
class Dispatcher {
 public:
  Dispatcher(const LineSetup& setup, Stations& stations, JobQueue& queue, LateReplies& late, Reporter& reporter)
      : setup_(setup),
        stations_(stations),
        queue_(queue),
        late_(late),
        reporter_(reporter),
        rationing_(stations, queue.arbiter(), late) {}

  /// Queues the job, or refuses it because its device is offline.
  void admit(const JobPtr& job, Time now);
  /// Whose frame is next, if any is ready.
  Arbiter::Choice choose(Time now) const;
  /// Answers the chosen job if it needs no frame after all.
  bool settle_without_frame(const JobPtr& job, Time now);
  /// Returns the job whose frame is to be sent: the chosen one, or a marker that takes its turn.
  JobPtr begin(const Arbiter::Choice& choice, Time now);
  /// `cost` is the line time that the exchange took.
  void conclude(const Ending& ending, Duration cost, Time now);
  /// The connection ended under the job's exchange, which says nothing about the device.
  void interrupted(const JobPtr& job, Time now);
  void heard_late_reply(const Heard& heard);

  void note_idleness(Time now) { rationing_.set_idle(queue_.arbiter().size() == 0, now); }

  /// From now on a read ends with its exchange.
  void stop() { stopping_ = true; }
  bool is_stopping() const { return stopping_; }

 private:
  Time ready_at(const Job& job) const;
  bool refuse_if_held_back(const JobPtr& job, Time now);
  JobPtr marker_for(const JobPtr& job, Time now);
  void show_life(std::size_t station, Time now);
  void on_markers_reply(const Job& marker, Time now);
  void on_reply(const Ending& ending, Time now);
  void on_doubtful_reply(const Ending& ending, Time now);
  void on_timeout(const Ending& ending, Time now);
  void on_declined(const Ending& ending, Time now);
  /// Whether a job that has started goes on. A write always does, or it might be left half made.
  bool is_wanted(const Job& job) const { return job.changes_state || (!stopping_ && !job.is_abandoned()); }
  void go_on(const JobPtr& job, Time now);
  void complete(const JobPtr& job, std::optional<Pdu> early, Time now);
  void fail(const JobPtr& job, Exception exception, Time now);
  template <typename Change>
  void change_health(std::size_t station, Time now, const Change& change);

  const LineSetup& setup_;
  Stations& stations_;
  JobQueue& queue_;
  LateReplies& late_;
  Reporter& reporter_;
  Rationing rationing_;
  bool stopping_ = false;
};

}  // namespace rtugate
