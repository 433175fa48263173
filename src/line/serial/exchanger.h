#pragma once

#include <optional>
#include <utility>

#include "line/bursts.h"
#include "line/jobs/flight.h"
#include "line/late/late_replies.h"
#include "line/receiver.h"
#include "line/setup.h"

namespace rtugate {

/// Runs the one exchange that is on the wire, from its frame to its reply or its timeout.
class Exchanger {
 public:
  Exchanger(const LineSetup& setup, LateReplies& late, Heard::Listener listener)
      : is_remote_(setup.is_remote),
        late_(late),
        receiver_(late, setup.echo, setup.timing.byte_timeout),
        listener_(std::move(listener)),
        serial_(setup.devices.empty() ? setup.serial : setup.devices[0].serial) {}

  /// With `takes_wire_time`, a copy of a frame that comes too soon for a reply is its echo.
  void port_opened(bool takes_wire_time, Bursts bursts);
  void begin(JobPtr job, Time now);
  void sent(Time last_bit);
  void hear(ByteView bytes, Time now);
  /// Until then the port need not be watched: a reply of known length has begun, and cannot end sooner.
  Time unwatched_until() const { return flight_ ? flight_->unwatched_until : kLongAgo; }
  void advance(Time now);
  Time next_wake(Time now) const;
  /// The port is gone. The exchange on the wire ends unanswered.
  void abort(Time now);
  std::optional<Ending> take_ending() { return std::exchange(ending_, std::nullopt); }

  /// Null between exchanges.
  const Job* job() const { return flight_ ? flight_->job.get() : nullptr; }
  Time began() const { return flight_.value().began; }
  /// Sending now would run into a late reply that has paused between two bursts.
  bool is_late_reply_under_way() const { return receiver_.is_late_reply_under_way(); }
  Duration longest_pause() const { return bursts_.longest_pause(serial_); }
  /// For how long after the last byte heard the port may be holding more back. None after a reply, whose end is known.
  Duration unseen_traffic() const;
  bool has_unsorted_bytes() const { return receiver_.unsorted_bytes() > 0; }
  EchoWatch& echo() { return receiver_.echo(); }
  const EchoWatch& echo() const { return receiver_.echo(); }

 private:
  struct SerialFlight : Flight {
    Time last_bit = kNever;
    bool heard_other_master = false;
    /// The latest run of bytes that formed no frame, and when it ended.
    Bytes strays;
    Time strays_ended = kLongAgo;
    Time unwatched_until = kLongAgo;
  };

  void skip_to_end_of_reply(std::size_t burst, Time now);
  void sort_heard();
  void weigh(const Heard& heard);
  void end_with_reply(const Heard& reply);
  void end_without_reply(Time now);
  Time gives_up_at() const;
  Ending& end(Ending::Kind kind);

  bool is_remote_;
  LateReplies& late_;
  Receiver receiver_;
  Heard::Listener listener_;
  bool takes_wire_time_ = false;
  Bursts bursts_;
  /// What the port is set to.
  SerialSettings serial_;
  /// The bytes heard since the last frame sent, or since the last reply.
  std::size_t unexplained_ = 0;
  std::optional<SerialFlight> flight_;
  std::optional<Ending> ending_;
};

}  // namespace rtugate
