#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "line/listening/framing.h"
#include "line/listening/heard_ranges.h"
#include "line/setup.h"

namespace rtugate {

/// One frame of another master or of its devices, or one run of garbage.
struct Overheard {
  enum class Kind { request, reply, doubtful_reply, unexpected_reply, damaged_reply, garbage, glitch };
  Kind kind = Kind::garbage;
  Bytes bytes;
  /// When its last byte came.
  Time at;
  Address address{};
  /// For a reply, since the end of the request.
  std::optional<Duration> took;
  /// Its values are served.
  bool is_kept = false;
  /// It confirms a write of coils or registers, or is a broadcast of one.
  bool shows_write = false;
};

/// Follows what another master and its devices say, and keeps the values that are beyond doubt.
class Conversation {
 public:
  using Sink = std::function<void(const Overheard&)>;

  Conversation(const LineSetup& setup, HeardRanges& values, const HoldUp& hold_up, Sink sink);

  void hear(ByteView bytes, Time now);
  void advance(Time now);
  Time next_wake() const;
  /// Anything may be said while the port is gone.
  void interrupt(Time now);

 private:
  enum class Flow { running, paused, ended };
  struct Pending {
    Address address{};
    Pdu pdu;
    Time at;
    /// It was counted as a confirmation, but may as well be the master's repeat.
    bool may_be_repeat = false;
  };

  void scan(Flow flow);
  void end_garbage();
  bool is_damaged_reply(ByteView bytes) const;
  bool is_reply(const Sighting& frame, Time at) const;
  bool is_too_soon_for_repeat(const Pending& pending, const Sighting& frame, Time at) const;
  void take_request(const Sighting& frame, Overheard heard);
  void take_reply(const Sighting& frame, Overheard heard);
  void take_pair(const Pending& request, Time asked, const Sighting& reply, Overheard& heard);
  void take_write(Address address, const Write& write, Time asked, Overheard& heard);
  void note_change(Address address, const Pdu& pdu);

  const LineSetup& setup_;
  HeardRanges& values_;
  const HoldUp& hold_up_;
  Sink sink_;
  bool is_ascii_;
  UnansweredTable unanswered_;
  /// The request that was the last thing heard.
  std::optional<Pending> pending_;
  /// Bytes that are not sorted yet, and when each came.
  Bytes buffer_;
  std::vector<Time> arrivals_;
  Bytes garbage_;
  Time garbage_at_ = kLongAgo, last_byte_ = kLongAgo;
  Flow flow_ = Flow::ended;
};

}  // namespace rtugate
