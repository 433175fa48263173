#pragma once

#include <optional>

#include "drivers/driver.h"
#include "line/echo.h"
#include "line/heard.h"

namespace rtugate {

/// Sorts every byte that comes in. A frame may start at any byte; the earliest that still might is waited for.
class Receiver {
 public:
  Receiver(LateReplies& late, bool echo, Duration byte_timeout)
      : late_(late), echo_(echo), byte_timeout_(byte_timeout) {}

  /// Nothing that came before is taken for the reply to this exchange.
  void await(const JobPtr& job, Time reply_possible_from);
  /// Takes every frame of a talker.
  void follow(Recogniser recogniser);

  /// The port has just been opened, perhaps in the middle of a talker's frame.
  void join_stream(Time now);

  /// From now on only a reply that has already begun is waited for.
  void time_is_up();
  bool is_reply_under_way() const { return awaited_ && pending_ == Pending::reply && timely_ > 0; }
  void stop_awaiting();

  /// Call when the wait has ended, since a reply that came too late for it may have begun.
  void look_again() { scan(false); }
  /// Sending now would run into a late reply that has paused between two bursts.
  bool is_late_reply_under_way() const { return pending_ == Pending::late && buffer_.size() > 1; }

  /// The port may need `pause` to hand over the next burst, on top of the byte timeout.
  void hear(ByteView bytes, Duration pause, Time now);
  ByteView unsorted() const { return buffer_; }
  std::size_t unsorted_bytes() const { return buffer_.size(); }
  void tick(Time now);
  Time next_tick() const { return buffer_.empty() ? kNever : last_byte_ + byte_timeout_ + pause_; }
  /// The port is gone, with whatever was on its way.
  void reset();

  SmallVector<Heard, 1> take() { return std::move(heard_); }
  EchoWatch& echo() { return echo_; }
  const EchoWatch& echo() const { return echo_; }

 private:
  enum class Pending { nothing, reply, late, other };
  struct Step {
    std::size_t used = 0;
    Pending pending = Pending::nothing;
  };

  void scan(bool silent);
  Step step(const Candidate& candidate, bool is_timely);
  Step weigh_reply(const Candidate& candidate, std::size_t length);
  Step emit_late(ByteView reply, bool fits_awaited);
  Step accept(ByteView reply);
  Step emit(Heard::Kind kind, ByteView bytes);

  LateReplies& late_;
  EchoWatch echo_;
  Duration byte_timeout_, pause_{};
  std::shared_ptr<const Recogniser> awaited_;
  std::size_t station_ = 0;
  ExchangeId exchange_;
  bool follows_ = false;
  /// Nothing has been heard since `join_stream`.
  bool has_just_joined_ = false;
  bool out_of_time_ = false;
  bool clean_ = true;
  Bytes trailer_, trailer_due_;

  Bytes buffer_;
  std::optional<std::uint8_t> previous_;
  Time last_byte_ = kLongAgo;
  /// How many bytes of the buffer came before the time was up.
  std::size_t timely_ = SIZE_MAX;
  Pending pending_ = Pending::nothing;
  SmallVector<Heard, 1> heard_;
};

}  // namespace rtugate
