#pragma once

#include "line/late/backlog.h"
#include "line/late/repeats.h"
#include "line/late/rest.h"

namespace rtugate {

/// What one device is sent, and when, so that no reply of its is taken for another. docs/timing.md has the rule.
class Recovery {
 public:
  struct Credit {
    /// Whose reply it is, if that can be told.
    ExchangeId exchange;
    /// How long the device took, if the reply is known to be late.
    std::optional<Duration> took;
    /// No outstanding frame has caused it.
    bool is_repeated = false;
  };

  /// What the next line on the port must know.
  struct Legacy {
    Backlog::Summary outstanding;
    int patience = kPatienceAtFirst;
    /// The frame of the marker that those two speak of.
    Bytes marker;
    Repeats repeats;
    Time rests_until = kLongAgo;
  };

  /// `marker` is the driver's. With `has_lookalikes`, other devices' replies can pass for this one's.
  Recovery(const Device& device, std::optional<Exchange> marker, bool has_lookalikes);

  const Backlog& backlog() const { return backlog_; }
  /// When the device may be sent the job's next frame, or a marker for it.
  Time ready_at(const Job& job) const;
  /// What must go before the job's next frame, or null. Call when its turn has come.
  std::shared_ptr<const Exchange> marker_for(const Job& job, Time now);
  /// The device's own marker, unless it is known to have none.
  std::shared_ptr<const Exchange> own_marker() const { return learnt_.patience > 0 ? backlog_.marker() : nullptr; }

  /// True once, when that has become known.
  bool take_loss_of_marker() { return std::exchange(has_lost_marker_, false); }

  /// `deadline` is the end of its timeout.
  void sent(const JobPtr& job, Time last_bit, Time deadline);
  /// Another master has sent the device this.
  void overheard(Exchange exchange, Time now);
  /// It was sent a frame that has no reply, and may take its time over that too.
  void add_silent_work() { silent_work_ += backlog_.is_clear() ? 0 : 1; }
  void timed_out();
  /// `is_awaited` says that the reply fits the exchange on the wire. The port may hold bytes back for `pause`.
  Credit account(ByteView reply, bool is_awaited, Duration pause, Time now);
  /// The job's own reply was a regular one, so its read can serve as a marker.
  void learn_marker(const JobPtr& job);
  /// Bytes that began as the newest frame's reply must, and formed no frame.
  void account_damaged();
  /// Noise or a collision may have hidden a reply.
  void disturbed(Time now) { disturbed_ = now; }
  /// Something came that shows the device to be working, or may be its reply. It accounts for no frame.
  void stirred(bool is_surely_its, Time now) { (is_surely_its ? last_reply_ : stirred_) = now; }

  /// Whether a reply of that size, whole at `now`, follows the last so closely that it may be a copy.
  bool may_be_copy(std::size_t size, Time now) const;
  /// Until when a device that is up to four times too slow may answer a frame that was sent then.
  Time may_answer_until(Time sent) const { return std::max({sent, last_reply_, stirred_}) + longest_silence(); }
  Time hinders_lookalikes_until() const;
  Duration longest_silence() const { return kSilentTimeouts * timeout_; }
  /// When a reply that is up to twice too late has come.
  Time settles_at() const { return backlog_.frames().empty() ? kLongAgo : deadline_ + timeout_; }
  Duration repeat_wait() const { return learnt_.repeats.wait(); }

  Legacy legacy() const;
  void inherit(const Legacy& legacy);

 private:
  static constexpr int kSilentTimeouts = 5;
  static constexpr int kMarkersInARow = 2;
  /// How often a device may let its markers pass and answer the frame after them, before it is held to have none.
  static constexpr int kPatienceAtFirst = 4;

  static bool is_in_the_way(const Backlog::Frame& frame, const Job& job);
  Time rested_at() const {
    return std::max(learnt_.rests_until, repeat_wait() > 0ms ? last_reply_ + repeat_wait() : kLongAgo);
  }
  bool must_wait(const Job& job) const;
  bool can_rely_on_marker(const Job& job) const;
  bool awaits_silence(const Job& job) const;
  std::shared_ptr<const Exchange> choose_marker(const Job& job) const;
  /// By its last two replies, and with a margin.
  bool is_slower_than_silence() const { return last_reply_ > reply_before_ + longest_silence() - timeout_; }
  Time silence_ends() const;
  Duration time_taken(ByteView reply, Time now) const;
  void rest_after_reply(Time now);
  void judge_markers(bool is_awaited, bool is_counted, bool is_markers);

  const Device* device_;
  bool has_lookalikes_;
  Backlog backlog_;
  Legacy learnt_;
  /// Reads that it has answered, each of another shape, the latest last.
  std::vector<std::shared_ptr<const Exchange>> known_reads_;
  /// The longest of the outstanding frames'.
  Duration timeout_{};
  Time last_sent_ = kLongAgo, deadline_ = kLongAgo, last_unlike_marker_ = kLongAgo;
  Time last_reply_ = kLongAgo, reply_before_ = kLongAgo, disturbed_ = kLongAgo, stirred_ = kLongAgo;
  /// All three since nothing was outstanding.
  int silent_work_ = 0, most_markers_in_a_row_ = 0;
  bool was_late_ = false;
  /// So many more frames may go unanswered before markers are given up.
  int misses_left_ = kMarkersInARow;
  /// How many of its own markers the newest frames are.
  int markers_in_a_row_ = 0;
  /// A reply to one of so many frames, the newest included, tells that it ignores markers. One that misses more frames
  /// than those is only slow, and the markers may still be waiting in it.
  int telling_frames_ = 0;
  /// Nor do so many more replies tell that, since they may be for frames that went before the markers.
  std::int64_t replies_owed_ = 0;
  std::weak_ptr<Job> newest_job_;
  bool newest_is_marker_ = false, has_lost_marker_ = false;
  /// The newest frame came as soon as the rest after a reply was over; such a rest has begun.
  bool follows_rest_ = false, is_resting_ = false;
  Rest rest_;
};

}  // namespace rtugate
