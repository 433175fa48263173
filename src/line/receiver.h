#pragma once

#include <optional>
#include <vector>

#include "drivers/driver.h"
#include "line/echo.h"

namespace rtugate {

/// A run of bytes from the line, and what it turned out to be.
struct Heard {
  enum class Kind { reply, echo, late, foreign, mismatch, other_master, stray };
  Kind kind = Kind::stray;
  Bytes bytes;
  /// When its last byte came.
  Time at;
  /// For a foreign frame, the address in it.
  int sender = -1;
  /// For a late reply, whose it is and when its request ended.
  std::size_t device = 0;
  Time asked;
};

/// Sorts every byte that comes in. A frame may start at any byte; the earliest that still might is waited for.
class Receiver {
 public:
  explicit Receiver(bool echo, Duration byte_timeout) : echo_(echo), byte_timeout_(byte_timeout) {}

  /// Nothing that came before is taken for the reply to this exchange.
  void await(const Exchange& exchange, Duration byte_timeout, Time reply_possible_from);
  /// Takes every frame of a talker.
  void follow(Recogniser recogniser, Duration byte_timeout);

  /// From now on only a reply that has already begun is waited for.
  void time_is_up();
  bool is_reply_under_way() const { return awaited_ && pending_ == Pending::reply && timely_ > 0; }
  void stop_awaiting();

  /// Keeps looking for the reply to a frame that ended at `asked`, only to recognise it as late.
  void expect_late(std::size_t device, Recogniser recogniser, Time asked, Time until);
  /// Sending now would run into a late reply that has paused between two bursts.
  bool is_late_reply_under_way() const { return pending_ == Pending::late && buffer_.size() > 1; }

  void hear(ByteView bytes, Time now);
  void tick(Time now);
  Time next_tick() const { return buffer_.empty() ? kNever : last_byte_ + byte_timeout_; }
  /// The port is gone, with whatever was on its way.
  void reset();

  std::vector<Heard> take() { return std::exchange(heard_, {}); }
  const EchoWatch& echo() const { return echo_; }

 private:
  enum class Pending { nothing, reply, late, other };
  struct Overdue {
    std::size_t device = 0;
    Recogniser recognise;
    Time asked, until;
  };
  struct Step {
    std::size_t used = 0;
    Pending pending = Pending::nothing;
  };

  void scan(bool silent);
  Step step(const Candidate& candidate, bool is_timely);
  std::optional<Step> step_overdue(const Candidate& candidate, bool may_wait);
  Step accept(ByteView reply);
  Step emit(Heard::Kind kind, ByteView bytes);

  EchoWatch echo_;
  Duration byte_timeout_;
  Recogniser awaited_;
  bool follows_ = false;
  bool out_of_time_ = false;
  bool clean_ = true;
  Bytes trailer_, trailer_due_;
  std::vector<Overdue> overdue_;

  Bytes buffer_;
  std::optional<std::uint8_t> previous_;
  Time last_byte_ = kLongAgo;
  /// How many bytes of the buffer came before the time was up.
  std::size_t timely_ = SIZE_MAX;
  Pending pending_ = Pending::nothing;
  std::vector<Heard> heard_;
};

}  // namespace rtugate
