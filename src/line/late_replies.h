#pragma once

#include <optional>
#include <string>
#include <vector>

#include "line/backlog.h"

namespace rtugate {

/// The backlogs of a line's devices. It says whose a reply is, and keeps apart devices whose replies could be
/// taken for each other's.
class LateReplies {
 public:
  struct Late {
    /// Nothing if several devices could have sent it.
    std::optional<std::size_t> station;
    Backlog::Credit credit;
  };

  /// For each station, how its replies name their sender. Empty if they do not.
  explicit LateReplies(const std::vector<std::string>& senders);

  const Backlog& of(std::size_t station) const { return entries_[station].backlog; }
  /// Whether other devices must wait while this one has a frame outstanding.
  bool has_lookalikes(std::size_t station) const { return groups_[entries_[station].group].size() > 1; }
  /// For changing a backlog.
  Backlog& open(std::size_t station);
  void answered_in_time(std::size_t station) { entries_[station].backlog.answered_in_time(); }

  /// Looks for a reply to any outstanding frame.
  Match recognise(const Candidate& candidate) const;
  /// Looks for another owner of bytes that fit the exchange on the wire.
  Match contest(const Candidate& candidate, std::size_t station, const ExchangeId& exchange) const;
  /// `awaited_from` is the station whose exchange on the wire the reply fits as well.
  Late account(ByteView reply, Time now, std::optional<std::size_t> awaited_from);

  /// A frame that has no reply was sent to that station, or to all.
  void add_silent_work(std::optional<std::size_t> station);
  void disturbed(Time now);
  void expire(Time now);
  Time ready_at(std::size_t station, const ExchangeId& exchange, bool is_repeatable) const;
  Time settles_at() const;

 private:
  struct Entry {
    Backlog backlog;
    std::size_t group = 0;
    bool is_anonymous = false;
  };

  std::optional<std::size_t> sender_of(ByteView reply, Time now, std::optional<std::size_t> awaited_from);

  std::vector<Entry> entries_;
  std::vector<std::vector<std::size_t>> groups_;
  /// The stations whose backlogs may not be clear, the latest last.
  std::vector<std::size_t> open_;
  /// One of several anonymous devices has woken, and may be working off its backlog until then.
  Time anonymous_wait_until_ = kLongAgo;
};

}  // namespace rtugate
