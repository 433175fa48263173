#pragma once

#include "base/match.h"
#include "base/time.h"

namespace rtugate {

/// Tells the adapter's echo from a reply. The reply to a single write is a copy of the request, so on a line
/// that echoes unannounced, only what was learnt from other exchanges keeps a dead device from confirming it.
class EchoWatch {
 public:
  enum class Verdict { not_echo, maybe_echo, echo };

  explicit EchoWatch(bool announced) : announced_(announced) { forget(); }

  /// Another adapter may be on the port now.
  void forget();
  /// An earlier line on the port has heard its echo.
  void expect() { state_ = State::present; }

  /// A copy that is complete before `reply_possible_from` cannot have come from a device.
  void frame_sent(const Bytes& frame, bool reply_may_repeat, Time reply_possible_from, Duration character);

  /// Only a look at that time tells a copy that came after it from one that came before and was read late.
  Time next_look() const {
    return state_ == State::unknown && reply_may_repeat_ && !heard_ && !has_looked_ ? reply_possible_from_ : kNever;
  }
  /// Every byte that came before `now` has been heard.
  void look(Time now) { has_looked_ |= now >= reply_possible_from_; }

  /// `as_reply` is what the exchange's recogniser makes of the same bytes.
  Verdict judge(const Candidate& candidate, const Match& as_reply, Time now);

  /// `was_clean` says that no stray bytes, which might have been a damaged echo, came before it.
  void reply_accepted(ByteView reply, bool was_clean);
  /// Call for all that is heard. A reply that is in doubt may be a late one, with the echo still behind it.
  void heard(bool is_clean_doubtful_reply) {
    read_had_no_echo_ = is_clean_doubtful_reply && !heard_ && !reply_may_repeat_;
  }

  bool is_due() const { return state_ == State::present && !heard_; }
  /// Stray bytes since the last frame may have been its echo, damaged.
  bool may_be_damaged() const { return state_ != State::absent && !heard_; }
  std::size_t frame_size() const { return frame_.size(); }
  bool is_unannounced() const { return !announced_ && (state_ == State::present || came_too_early_); }
  /// `echo` is on, yet replies come without one.
  bool is_missing() const { return announced_ && replies_without_ >= kRepliesToUnlearn; }

 private:
  enum class State { unknown, absent, present };
  static constexpr int kRepliesToUnlearn = 3;

  void note_missing_echo();

  bool announced_;
  State state_ = State::unknown;
  Bytes frame_;
  bool heard_ = true;
  bool reply_may_repeat_ = false;
  bool read_had_no_echo_ = false;
  bool came_too_early_ = false;
  bool has_looked_ = true;
  Time reply_possible_from_ = kLongAgo;
  Duration character_{};
  int replies_without_ = 0;
};

}  // namespace rtugate
