#pragma once

#include "line/late/recovery.h"
#include "line/station.h"

namespace rtugate {

/// The outstanding frames of a line's devices. It says whose a reply is, and keeps apart devices whose replies could be
/// taken for each other's.
class LateReplies {
 public:
  struct Late {
    /// Nothing if several devices could have sent it.
    std::optional<std::size_t> station;
    Recovery::Credit credit;
  };

  /// For a line on which nothing is asked.
  LateReplies() = default;
  /// With `replies_name_request` it is told of no frame, and so holds nothing back.
  LateReplies(const std::vector<Device>& devices, const Stations& stations, bool replies_name_request);

  bool replies_name_request() const { return replies_name_request_; }
  /// Whether other devices must wait while this one has a frame outstanding.
  bool has_lookalikes(std::size_t station) const { return !entries_[station].lookalikes.empty(); }
  Recovery& of(std::size_t station) { return entries_[station].recovery; }
  const Recovery& of(std::size_t station) const { return entries_[station].recovery; }

  Time ready_at(const Job& job) const;
  void sent(const JobPtr& job, Time last_bit, Time deadline);
  void timed_out(const Job& job, Time now);
  /// Another master has sent this frame.
  void overheard(ByteView frame, Time now);
  void disturbed(Time now);
  Time settles_at() const;

  /// Looks for a reply to any frame that is outstanding, or has just been answered.
  Match recognise(const Candidate& candidate, Time now) const;
  /// Looks for another cause of a reply of that length, which fits the exchange on the wire.
  Match contest(const Candidate& candidate, std::size_t length, std::size_t station, const ExchangeId& exchange,
                Time now) const;
  /// `awaited_from` is the station whose exchange on the wire the reply fits.
  Late account(ByteView reply, std::optional<std::size_t> awaited_from, Duration pause, Time now);
  Recovery::Credit account_to(std::size_t station, ByteView reply, bool is_awaited, Duration pause, Time now);

 private:
  struct Entry {
    Recovery recovery;
    const Device* device = nullptr;
    bool is_anonymous = false;
    std::vector<std::size_t> lookalikes;
  };

  void listen_to(std::size_t station);
  Match match_recent(std::size_t station, const Candidate& candidate, Time now) const;
  Match match_any(std::size_t station, const Candidate& candidate, Time now) const;
  std::optional<std::size_t> sender_of(ByteView reply, std::optional<std::size_t> awaited_from, Time now);

  bool replies_name_request_ = false;
  Time copy_due_until_ = kLongAgo;
  std::vector<Entry> entries_;
  /// The stations that were last sent a frame or heard from, the latest first.
  std::vector<std::size_t> listened_to_;
};

}  // namespace rtugate
