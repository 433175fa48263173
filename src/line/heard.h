#pragma once

#include <functional>

#include "line/late/late_replies.h"

namespace rtugate {

/// A run of bytes from the line, and what it turned out to be.
struct Heard {
  enum class Kind { reply, echo, late, foreign, mismatch, other_master, stray, repeated };
  Kind kind = Kind::stray;
  FrameBuffer bytes;
  /// When its last byte came.
  Time at;
  /// For a foreign frame, the address in it.
  int sender = -1;
  /// For a late reply: whose it is, and whether it would also do for the exchange on the wire.
  LateReplies::Late late;
  bool fits_awaited = false;
  Departure departure;
  /// For a mismatch: nothing else is wrong with it.
  bool has_wrong_id = false;

  /// What it tells of an exchange that gets no reply.
  Outcome evidence() const {
    if (kind == Kind::mismatch) return has_wrong_id ? Outcome::wrong_id : Outcome::mismatched;
    if (kind == Kind::foreign) return Outcome::foreign;
    return kind == Kind::stray ? Outcome::garbled : Outcome::silent;
  }

  /// Is told of every run of bytes, with the job on the wire if there is one.
  using Listener = std::function<void(const Heard&, const Job*)>;
};

}  // namespace rtugate
