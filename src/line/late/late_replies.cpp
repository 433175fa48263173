#include "line/late/late_replies.h"

#include <map>

#include "drivers/modbus/modbus_driver.h"

namespace rtugate {
namespace {

// Trying every byte of noise on hundreds of dead devices would take the processor. A reply that is missed leaves its
// frame outstanding, which is safe.
constexpr std::size_t kMostListenedTo = 32;
// A copy would run into any frame, so all devices wait for it, unless it takes longer than this.
constexpr Duration kLongestForCopy = 100ms;

bool is_reply(const Match& match) { return match.kind == Match::Kind::reply; }

}  // namespace

LateReplies::LateReplies(const std::vector<Device>& devices, const Stations& stations, bool replies_name_request)
    : replies_name_request_(replies_name_request) {
  const std::vector<std::string>& senders = stations.senders();
  for (std::size_t station = 0; station < stations.size(); ++station) {
    std::vector<std::size_t> lookalikes;
    for (std::size_t other = 0; other < stations.size() && !replies_name_request; ++other) {
      if (other != station && senders[other] == senders[station]) lookalikes.push_back(other);
    }
    std::size_t device = stations[station].device;
    for (std::size_t unit = device; unit < devices.size(); ++unit) {
      if (devices[unit].timing.marker == MarkerUse::none && stations.index_of(unit) == station) device = unit;
    }
    entries_.push_back(
        {{devices[device], replies_name_request ? std::nullopt : stations.driver(device).marker(), !lookalikes.empty()},
         &devices[device],
         senders[station].empty(),
         std::move(lookalikes)});
  }
}

Time LateReplies::ready_at(const Job& job) const {
  if (job.device == nullptr) return copy_due_until_;
  Time ready = std::max(copy_due_until_, of(job.station).ready_at(job));
  for (const std::size_t other : entries_[job.station].lookalikes)
    ready = std::max(ready, of(other).hinders_lookalikes_until());
  return ready;
}

void LateReplies::listen_to(std::size_t station) {
  if (std::erase(listened_to_, station) == 0 && listened_to_.size() == kMostListenedTo) listened_to_.pop_back();
  listened_to_.insert(listened_to_.begin(), station);
}

void LateReplies::sent(const JobPtr& job, Time last_bit, Time deadline) {
  if (job->device == nullptr) {
    for (Entry& entry : entries_) entry.recovery.add_silent_work();
  } else if (job->exchange().expect == Exchange::Expect::nothing) {
    of(job->station).add_silent_work();
  } else {
    listen_to(job->station);
    of(job->station).sent(job, last_bit, deadline);
  }
}

void LateReplies::timed_out(const Job& job, Time now) {
  // A late reply that ran into the frame would have made the device miss it.
  if (!job.is_probe()) disturbed(now);
  of(job.station).timed_out();
}

void LateReplies::overheard(ByteView frame, Time now) {
  for (std::size_t station = 0; station < entries_.size(); ++station) {
    auto exchange = overheard_exchange(*entries_[station].device, frame);
    if (!exchange) continue;
    listen_to(station);
    of(station).overheard(std::move(*exchange), now);
  }
}

void LateReplies::disturbed(Time now) {
  for (Entry& entry : entries_) entry.recovery.disturbed(now);
}

Time LateReplies::settles_at() const {
  Time latest = kLongAgo;
  for (const std::size_t station : listened_to_) latest = std::max(latest, of(station).settles_at());
  return latest;
}

Match LateReplies::match_recent(std::size_t station, const Candidate& candidate, Time now) const {
  return of(station).backlog().match(
      candidate, [&](const Backlog::Frame& frame) { return now < of(station).may_answer_until(frame.sent); });
}

Match LateReplies::match_any(std::size_t station, const Candidate& candidate, Time now) const {
  Match match = of(station).backlog().match(candidate, nullptr);
  const bool may_repeat = now < of(station).may_answer_until(kLongAgo);
  return match.kind == Match::Kind::none && may_repeat ? of(station).backlog().match_settled(candidate) : match;
}

Match LateReplies::recognise(const Candidate& candidate, Time now) const {
  Match best;
  for (auto station = listened_to_.begin(); station != listened_to_.end() && !is_reply(best); ++station) {
    if (Match match = match_any(*station, candidate, now); match.kind != Match::Kind::none) best = std::move(match);
  }
  return best;
}

Match LateReplies::contest(const Candidate& candidate, std::size_t length, std::size_t station,
                           const ExchangeId& exchange, Time now) const {
  const Entry& entry = entries_[station];
  const Backlog& backlog = entry.recovery.backlog();
  if (backlog.has_unknown() || entry.recovery.may_be_copy(length, now)) return {Match::Kind::reply};
  Match rival = backlog.match(candidate, [&](const Backlog::Frame& frame) { return frame.id != exchange; });
  for (const std::size_t other : entry.lookalikes) {
    if (rival.kind == Match::Kind::none) rival = match_recent(other, candidate, now);
  }
  for (const std::size_t other : listened_to_) {
    if (entry.is_anonymous && !entries_[other].is_anonymous && rival.kind == Match::Kind::none)
      rival = of(other).backlog().match(candidate, nullptr);
  }
  return rival;
}

LateReplies::Late LateReplies::account(ByteView reply, std::optional<std::size_t> awaited_from, Duration pause,
                                       Time now) {
  const auto station = sender_of(reply, awaited_from, now);
  return station ? Late{station, account_to(*station, reply, station == awaited_from, pause, now)} : Late{};
}

Recovery::Credit LateReplies::account_to(std::size_t station, ByteView reply, bool is_awaited, Duration pause,
                                         Time now) {
  listen_to(station);
  const Recovery::Credit credit = of(station).account(reply, is_awaited, pause, now);
  const Duration wait = credit.is_repeated ? 0ms : std::min(of(station).repeat_wait(), kLongestForCopy);
  copy_due_until_ = wait > 0ms ? now + wait : kLongAgo;
  return credit;
}

// A reply that names its sender goes before one that may be anybody's, a recent frame before an old one, and that
// before one that has had its reply.
std::optional<std::size_t> LateReplies::sender_of(ByteView reply, std::optional<std::size_t> awaited_from, Time now) {
  if (awaited_from && !entries_[*awaited_from].is_anonymous && !has_lookalikes(*awaited_from)) return awaited_from;
  const Candidate whole{reply, true};
  std::map<std::tuple<bool, bool, bool>, std::vector<std::size_t>> by_rank;
  for (const std::size_t station : listened_to_) {
    if (!is_reply(match_any(station, whole, now))) continue;
    const bool is_settled = !is_reply(of(station).backlog().match(whole, nullptr));
    auto& equals = by_rank[{is_settled, entries_[station].is_anonymous, !is_reply(match_recent(station, whole, now))}];
    if (equals.empty() || !is_settled) equals.push_back(station);
  }
  if (by_rank.empty()) return std::nullopt;
  const std::vector<std::size_t>& likeliest = by_rank.begin()->second;
  if (likeliest.size() == 1) return likeliest.front();
  for (const std::size_t station : likeliest) of(station).stirred(false, now);
  return std::nullopt;
}

}  // namespace rtugate
