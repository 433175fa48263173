#pragma once

#include <set>

#include "line/request.h"
#include "polling/merged_reads.h"
#include "polling/poll_plan.h"

namespace rtugate {

/// Decides when to poll what from one device. The values go into the device's store, as those of any read do. One poll
/// is under way at a time, so polls never pile up, and one that is late skips its missed turns and keeps its rhythm.
class Poller {
 public:
  Poller(const Device& device, const std::vector<DevicePoll>& wanted, Time now);

  /// The next poll that is due, if any. It lacks whose it is, and `take` must follow.
  std::optional<Request> next(Time now);
  Time next_due() const { return is_busy_ || queue_.empty() ? kNever : queue_.begin()->first; }
  /// Returns the ranges that it was for.
  std::vector<Range> take(const Answer& answer, Time now);

  /// Polls of `range` are made again at once.
  void written(const Range& range, Time now);
  /// Polls that piece out of turn, unless it has been tried and gave no values. Returns whether it does.
  bool hurry(const Range& piece, bool had_values);

  /// For a client's read of the device's own unit: how old the values may be, if they are polled.
  std::optional<Duration> max_age_for(const Range& range) const;
  /// What came of such a read. Returns whether that changes what is polled.
  bool client_was_answered(const Range& range, const Answer& answer, Time now);
  /// Takes over what a predecessor had found out about the device.
  void adopt(const Poller& old, Time now);

 private:
  struct Turn {
    Poll poll;
    Time due = kNever;
    /// Its key in the queue: `due`, or earlier when hurried.
    Time queued = kNever;
    Time tried = kLongAgo;
    /// A merged request was refused, so until then the pieces are read one by one.
    Time apart_until = kLongAgo;
  };

  void enqueue(std::size_t turn, Time when);
  void start_next(Time now);
  void plan_frames(Time first_poll);

  /// Those for the device's own unit: the ranges that are listed, or the one rule for what clients read.
  std::vector<DevicePoll> listed_;
  std::optional<DevicePoll> learns_;
  std::optional<MergedReads> merged_;
  /// The planned ones, and from `first_learnt_` on those that are learnt, which have no pieces.
  std::vector<Turn> turns_;
  std::size_t first_learnt_ = 0;
  std::set<std::pair<Time, std::size_t>> queue_;
  std::int64_t hurried_ = 0;
  bool is_busy_ = false;
  /// The poll being made, and while it is made apart, which of its pieces.
  std::size_t current_ = 0;
  std::optional<std::size_t> piece_;
  /// What is under way, since a learnt poll may be given another range meanwhile.
  std::vector<Range> asked_;
};

}  // namespace rtugate
