#pragma once

#include <map>
#include <set>

#include "line/request.h"
#include "polling/merged_reads.h"
#include "polling/poll_plan.h"

namespace rtugate {

/// Decides when to poll what, and keeps the answers. A device has one poll under way at a time, so polls never
/// pile up, and a poll that is late skips its missed turns without losing its rhythm.
class Poller {
 public:
  struct Order {
    DeviceRef device;
    /// Lacks only its client, ticket and deadline.
    Request request;
  };

  Poller(const PollingSettings& settings, Time now);

  /// The next poll that is due, if any. `take` must follow for its device.
  std::optional<Order> next(Time now);
  Time next_due() const;
  /// Returns the pieces that it was for.
  std::vector<std::size_t> take(DeviceRef device, const Answer& answer, Time now);
  /// The answer to a read of one piece that was made outside the turns.
  void take_piece(std::size_t piece, const Answer& answer, Time now);

  /// Whatever was read from the station before is out of date. Polls of `range` are made again at once.
  void written(DeviceRef device, const std::optional<Range>& range, Time now);
  void broadcast_on(std::size_t line, Time now);
  Time written_at(DeviceRef device) const;
  /// Polls the piece out of turn.
  void hurry(std::size_t piece);

  /// A client reads a device's own unit. Returns how long the line may remember the answer.
  Duration client_reads(DeviceRef device, const Range& range, Time now);
  /// What came of such a read. Returns whether that changes what is polled.
  bool client_was_answered(DeviceRef device, const Range& range, const Answer& answer, Time now);

  /// Takes over what a predecessor knew. `moved_to` gives the present index of each of its lines that still runs.
  void adopt(const Poller& old, const std::map<std::size_t, std::size_t>& moved_to, Time now);

  const PollPlan& plan() const { return plan_; }

 private:
  struct Turn {
    Time due;
    /// Its key in the queue: `due`, or earlier when hurried.
    Time queued;
    /// A merged request was refused, so until then the pieces are read one by one.
    Time apart_until = kLongAgo;
    /// For a range learnt from clients, when to forget it.
    Time wanted_until = kNever;
  };
  struct Source {
    std::size_t station = 0;
    const DevicePoll* learns = nullptr;
    std::vector<std::size_t> polls;
    /// Those of them that are for the frames of `merged`. They have no pieces.
    std::vector<std::size_t> frame_polls;
    std::set<std::pair<Time, std::size_t>> queue;
    bool is_busy = false;
    /// The poll being made, and while it is made apart, which of its pieces.
    std::size_t current = 0;
    std::optional<std::size_t> part;
    std::optional<MergedReads> merged;
    /// The frame under way, since its poll may be given another meanwhile.
    Range asked;
  };

  void enqueue(std::size_t poll, Time when);
  bool start_next(Source& source, Time now);
  Request request_for(const Source& source) const;
  void store(Piece& piece, const Range& asked, const Pdu& answer, Time sampled, Time now) const;
  void plan_frames(Source& source, DeviceRef device, Time first_poll);
  std::optional<std::size_t> room_to_learn(Source& source, DeviceRef device, Time now);

  PollPlan plan_;
  std::vector<Turn> turns_;
  std::map<DeviceRef, Source> sources_;
  /// Every device that leads to a polled station, and when each station was last written.
  std::map<DeviceRef, std::size_t> station_of_;
  std::vector<Time> written_;
};

}  // namespace rtugate
