#include "server/tls/handshake_queue.h"

#include <algorithm>
#include <utility>

namespace rtugate {

void HandshakeQueue::add(Id id, const IpAddress& host, Time now) {
  const auto place = hosts_.try_emplace(host.bytes).first;
  ++place->second.held;
  entries_.emplace(id, Entry{place, now});
}

void HandshakeQueue::remove(Id id) {
  const Entry entry = entries_.at(id);
  entries_.erase(id);
  if (entry.started != kNever) {
    --running_;
    --entry.host->second.running;
  }
  if (--entry.host->second.held == 0) hosts_.erase(entry.host);
}

HandshakeQueue::Verdict HandshakeQueue::give_up(Id id, Verdict::Kind kind) {
  remove(id);
  return {id, kind};
}

std::optional<HandshakeQueue::Verdict> HandshakeQueue::next(Time now) {
  if (entries_.empty()) return std::nullopt;
  if (const auto& [id, oldest] = *entries_.begin(); now >= oldest.arrived + kTimeLimit)
    return give_up(id, oldest.waits() ? Verdict::Kind::crowded_out : Verdict::Kind::too_slow);
  if (const auto id = surplus()) return give_up(*id, Verdict::Kind::crowded_out);
  // The host with the fewest running goes first, and its newest, which a heap of stuck ones would otherwise bury.
  std::optional<Id> best;
  for (const auto& [id, entry] : entries_) {
    if (entry.waits() && (!best || entry.host->second.running <= entries_.at(*best).host->second.running)) best = id;
  }
  if (!best) return std::nullopt;
  Entry& entry = entries_.at(*best);
  Host& host = entry.host->second;
  if (host.running >= kMostRunningOfHost || running_ >= kMostRunning) {
    const auto id = overdue(host.running >= kMostRunningOfHost ? &host : nullptr, now);
    return id ? std::optional{give_up(*id, Verdict::Kind::crowded_out)} : std::nullopt;
  }
  entry.started = now;
  ++host.running;
  ++running_;
  return Verdict{*best, Verdict::Kind::start};
}

// Of the host that holds the most: the oldest silent one, or else the oldest.
std::optional<HandshakeQueue::Id> HandshakeQueue::surplus() const {
  const auto rank = [](const auto& each) { return std::pair{each.second.host->second.held, !each.second.has_spoken}; };
  const auto worst = std::max_element(entries_.begin(), entries_.end(),
                                      [&](const auto& a, const auto& b) { return rank(a) < rank(b); });
  if (entries_.size() <= kMostHeld && worst->second.host->second.held <= kMostHeldOfHost) return std::nullopt;
  return worst->first;
}

std::optional<HandshakeQueue::Id> HandshakeQueue::overdue(const Host* of, Time now) const {
  for (const auto& [id, entry] : entries_) {
    if (entry.started <= now - kTurn && (of == nullptr || of == &entry.host->second)) return id;
  }
  return std::nullopt;
}

Time HandshakeQueue::deadline(Time now) const {
  Time first = entries_.empty() ? kNever : entries_.begin()->second.arrived + kTimeLimit;
  for (const auto& [id, entry] : entries_) {
    if (entry.started != kNever && entry.started + kTurn > now) first = std::min(first, entry.started + kTurn);
  }
  return first;
}

}  // namespace rtugate
