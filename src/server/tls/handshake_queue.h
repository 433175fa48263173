#pragma once

#include <cstdint>
#include <map>
#include <optional>

#include "base/ip.h"
#include "base/time.h"

namespace rtugate {

/// Decides which handshakes run, which wait and which are given up. One that waits costs only its socket, and one
/// that has said nothing never runs. No I/O.
class HandshakeQueue {
 public:
  using Id = std::uint64_t;

  static constexpr Duration kTimeLimit = 10s;
  /// After this long, one that runs gives way to one that waits.
  static constexpr Duration kTurn = 2s;
  static constexpr std::size_t kMostHeld = 384, kMostHeldOfHost = 256;
  static constexpr std::size_t kMostRunning = 64, kMostRunningOfHost = 16;

  struct Verdict {
    enum class Kind { start, too_slow, crowded_out };
    Id id = 0;
    Kind kind = Kind::start;

    bool operator==(const Verdict&) const = default;
  };

  /// Ids must rise.
  void add(Id id, const IpAddress& host, Time now);
  void has_spoken(Id id) { entries_.at(id).has_spoken = true; }
  void remove(Id id);
  /// Call until it gives nothing. One that is given up is removed.
  std::optional<Verdict> next(Time now);
  /// When `next` may have news, if it has none at `now`.
  Time deadline(Time now) const;

 private:
  struct Host {
    std::size_t held = 0, running = 0;
  };
  using Hosts = std::map<decltype(IpAddress::bytes), Host>;
  struct Entry {
    Hosts::iterator host;
    Time arrived;
    Time started = kNever;
    bool has_spoken = false;

    bool waits() const { return has_spoken && started == kNever; }
  };

  Verdict give_up(Id id, Verdict::Kind kind);
  std::optional<Id> surplus() const;
  std::optional<Id> overdue(const Host* of, Time now) const;

  Hosts hosts_;
  std::map<Id, Entry> entries_;
  std::size_t running_ = 0;
};

}  // namespace rtugate
