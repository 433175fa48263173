#pragma once

#include <map>
#include <optional>
#include <vector>

#include "base/time.h"
#include "modbus/pdu.h"

namespace rtugate {

/// The requests of another master that one device may still answer. A device answers in order, so each reply accounts
/// for the oldest that it fits, and shows that those before it are lost. docs/listening.md has the rules.
class Unanswered {
 public:
  struct Verdict {
    /// It fits a request that was heard, or one that may have been garbled.
    bool is_expected = false;
    /// Set if it can only answer the newest request or an equal one: when the oldest of those was made.
    std::optional<Time> asked;
    /// The reads that it may answer.
    std::vector<Range> reads;
  };

  void add(const Pdu& request, Time now);
  /// Garbage was heard, which may have been that many requests of any kind, or replies.
  void add_unknown(std::size_t count, Time now);
  /// Replies to other requests for this range, or for any, may stand for values from before that write.
  void outdate(const std::optional<Range>& range, const Pdu& write);
  /// `follows_request` says that nothing came between the newest request and this reply.
  Verdict account(const Pdu& reply, bool follows_request, Time now);

  /// Whether a request that was heard could draw a reply of this function and size.
  bool awaits(std::uint8_t function, std::size_t size) const;
  bool is_fitted_by(ByteView reply) const;
  /// Whether the master is known to make this request.
  bool knows(const Pdu& request) const;
  /// A reply took that long, and can have answered only that request.
  void learn(const Pdu& request, Duration took);
  void set_timeout(Duration timeout) { timeout_ = timeout; }

 private:
  struct Entry {
    /// Empty if unknown.
    Pdu request;
    Time at;
    bool is_outdated = false;
    /// How many unknown ones it stands for.
    std::size_t count = 1;
  };
  /// Exchanges in a row in which one reply followed each request.
  struct Run {
    Time began;
    int exchanges = 0, compared = 0;
    /// Sums over those whose usual response time is known. A pause lasts from a reply to the next request.
    Duration took{}, usual{}, pauses{};
  };

  void push(Entry entry);
  void expire(Time now);
  bool is_back_in_step(const Entry& newest, Time now);

  Duration timeout_ = 500ms;
  /// Oldest first.
  std::vector<Entry> entries_;
  /// When requests last overflowed, if those may still be answered.
  std::optional<Time> overflowed_;
  std::map<Pdu, Duration> usual_;
  Run run_;
  int requests_since_reply_ = 0;
  Time last_reply_ = kLongAgo, disturbed_ = kLongAgo;
  /// The last reply directly followed a request; the last two did, and came within one timeout.
  bool was_pair_ = false, keeps_up_ = false;
};

}  // namespace rtugate
