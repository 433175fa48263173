#include "line/echo.h"

#include <algorithm>
#include <utility>

namespace rtugate {

void EchoWatch::forget() {
  state_ = announced_ ? State::present : State::unknown;
  heard_ = true;
  came_too_early_ = read_had_no_echo_ = false;
  replies_without_ = 0;
}

void EchoWatch::frame_sent(const Bytes& frame, bool reply_may_repeat, Time reply_possible_from, Duration character) {
  character_ = character;
  frame_ = frame;
  heard_ = false;
  reply_may_repeat_ = reply_may_repeat;
  reply_possible_from_ = reply_possible_from;
  has_looked_ = reply_possible_from == kLongAgo;
}

EchoWatch::Verdict EchoWatch::judge(const Candidate& candidate, const Match& as_reply, Time now) {
  if (heard_) return Verdict::not_echo;
  const bool is_copy = begins_with(candidate.bytes, frame_);
  // The echo of the read before would have come first.
  if (is_copy && reply_may_repeat_ && std::exchange(read_had_no_echo_, false)) note_missing_echo();
  const bool copy_is_echo = state_ == State::present || (state_ == State::unknown && !reply_may_repeat_);
  if (!is_copy) {
    const bool may_become_copy = !candidate.silent && begins_with(frame_, candidate.bytes);
    const bool is_worth_waiting = copy_is_echo || as_reply.kind != Match::Kind::reply;
    return may_become_copy && is_worth_waiting ? Verdict::maybe_echo : Verdict::not_echo;
  }
  const bool could_be_reply = as_reply.kind == Match::Kind::reply || as_reply.kind == Match::Kind::partial;
  // An adapter may hold the copy back until the bytes behind it have come.
  const Time ended = now - character_ * static_cast<int>(candidate.bytes.size() - frame_.size());
  if (copy_is_echo || !could_be_reply) {
    state_ = State::present;
  } else if (state_ == State::unknown && ended < reply_possible_from_) {
    came_too_early_ = true;  // Not yet proof: a USB device that only pretends to have a baud rate is as quick.
  } else if (state_ != State::unknown || has_looked_) {
    return Verdict::not_echo;
  }
  heard_ = true;
  if (!reply_may_repeat_ || !could_be_reply) replies_without_ = 0;
  return Verdict::echo;
}

void EchoWatch::reply_accepted(ByteView reply, bool was_clean) {
  if (heard_ && came_too_early_) state_ = State::present;
  if (!heard_ && was_clean && !same_bytes(reply, frame_)) note_missing_echo();
  heard_ = true;
}

void EchoWatch::note_missing_echo() {
  replies_without_ = std::min(replies_without_ + 1, kRepliesToUnlearn);
  if (announced_ || (state_ != State::unknown && replies_without_ < kRepliesToUnlearn)) return;
  state_ = State::absent;
  came_too_early_ = false;
}

}  // namespace rtugate
