#include "line/listening/unanswered.h"

#include <algorithm>
#include <utility>

#include "modbus/lengths.h"

namespace rtugate {
namespace {

constexpr std::size_t kMostUnanswered = 64;
constexpr std::size_t kMostUsualTimes = 128;
constexpr int kSilentTimeouts = 5;
constexpr int kExchangesInStep = 8;
constexpr Duration kAdapterJitter = 10ms;

// A write takes as long whatever its values are.
Pdu without_values(const Pdu& request) {
  const auto write = written_by(request);
  if (!write) return request;
  Pdu place = read_request(write->range);
  place[0] = request[0];
  return place;
}

}  // namespace

void Unanswered::add(const Pdu& request, Time now) {
  ++requests_since_reply_;
  push({request, now});
}

void Unanswered::add_unknown(std::size_t count, Time now) {
  expire(now);
  if (!entries_.empty() && entries_.back().request.empty()) {
    entries_.back().count += count;
    entries_.back().at = now;
  } else {
    push({.at = now, .count = count});
  }
  disturbed_ = now;
  run_ = {};
}

void Unanswered::push(Entry entry) {
  expire(entry.at);
  if (entries_.size() == kMostUnanswered) {
    overflowed_ = entries_.front().at;
    entries_.erase(entries_.begin());
  }
  entries_.push_back(std::move(entry));
}

// Only silence after a reply counts: a device that has not replied since a request may be stalled for any time.
void Unanswered::expire(Time now) {
  if (now - std::max(last_reply_, disturbed_) <= (keeps_up_ ? 1 : kSilentTimeouts) * timeout_) return;
  std::erase_if(entries_, [&](const Entry& entry) { return entry.at <= last_reply_; });
  if (overflowed_ && *overflowed_ <= last_reply_) overflowed_.reset();
}

void Unanswered::outdate(const std::optional<Range>& range, const Pdu& write) {
  for (Entry& entry : entries_) {
    if (entry.request.empty() || entry.request == write) continue;
    const auto earlier = written_by(entry.request);
    const auto own = earlier ? earlier->range : parse_read(entry.request);
    if (own && (!range || own->overlaps(*range))) entry.is_outdated = true;
  }
}

Unanswered::Verdict Unanswered::account(const Pdu& reply, bool follows_request, Time now) {
  expire(now);
  const auto fits = [&](const Entry& entry) { return entry.request.empty() || reply_fits(entry.request, reply, true); };
  const bool is_pair =
      follows_request && !entries_.empty() && !entries_.back().request.empty() && fits(entries_.back());
  if (!is_pair || requests_since_reply_ != 1) {
    run_ = {};
  } else if (is_back_in_step(entries_.back(), now)) {
    entries_.erase(entries_.begin(), entries_.end() - 1);
    overflowed_.reset();
  }
  keeps_up_ = is_pair && was_pair_ && now <= last_reply_ + timeout_;
  was_pair_ = is_pair;
  last_reply_ = now;
  requests_since_reply_ = 0;

  const auto oldest = std::find_if(entries_.begin(), entries_.end(), fits);
  if (oldest == entries_.end()) return {};
  Verdict verdict{.is_expected = true};
  bool is_certain = is_pair && !overflowed_;
  for (const Entry& entry : entries_) {
    if (!fits(entry)) continue;
    is_certain = is_certain && entry.request == entries_.back().request && !entry.is_outdated;
    if (const auto read = entry.request.empty() ? std::nullopt : parse_read(entry.request))
      verdict.reads.push_back(*read);
  }
  if (is_certain) verdict.asked = oldest->at;
  if (is_certain && oldest + 1 == entries_.end() && parse_read(oldest->request))
    learn(oldest->request, now - oldest->at);

  if (!check_request(reply) && entries_.back().request == reply) {
    // The confirmation of a single write may as well be the master's retry, which proves nothing about the others.
    entries_.pop_back();
  } else if (!overflowed_) {
    entries_.erase(entries_.begin(), --oldest->count == 0 ? oldest + 1 : oldest);
  }
  return verdict;
}

// After a lost reply, a master that never pauses for long looks like one whose device is a reply behind. But such a
// device starts on each reply before the request that it seems to answer, and so seems quicker by the master's pause.
bool Unanswered::is_back_in_step(const Entry& newest, Time now) {
  if (run_.exchanges++ == 0) run_.began = now;
  if (const auto usual = usual_.find(without_values(newest.request)); usual != usual_.end()) {
    ++run_.compared;
    run_.took += now - newest.at;
    run_.usual += usual->second;
    run_.pauses += std::min(newest.at - last_reply_, kSilentTimeouts * timeout_);
  }
  if (run_.exchanges < kExchangesInStep || run_.compared == 0 || now - run_.began < kSilentTimeouts * timeout_)
    return false;
  const Run run = std::exchange(run_, {});
  const Duration tolerance = std::min(run.pauses / 2, std::max(run.usual / 4, run.compared * kAdapterJitter));
  return std::chrono::abs(run.took - run.usual) <= tolerance;
}

void Unanswered::learn(const Pdu& request, Duration took) {
  const Pdu key = without_values(request);
  if (usual_.size() == kMostUsualTimes && !usual_.contains(key)) usual_.erase(usual_.begin());
  Duration& usual = usual_.try_emplace(key, took).first->second;
  usual += (took - usual) / 8;
}

bool Unanswered::awaits(std::uint8_t function, std::size_t size) const {
  return std::any_of(entries_.begin(), entries_.end(), [&](const Entry& entry) {
    return !entry.request.empty() && entry.request[0] == function &&
           expected_reply_size(entry.request).value_or(size) == size;
  });
}

bool Unanswered::is_fitted_by(ByteView reply) const {
  return std::any_of(entries_.begin(), entries_.end(), [&](const Entry& entry) {
    return !entry.request.empty() && reply_fits(entry.request, reply, true);
  });
}

bool Unanswered::knows(const Pdu& request) const {
  return usual_.contains(request) ||
         std::any_of(entries_.begin(), entries_.end(), [&](const Entry& entry) { return entry.request == request; });
}

}  // namespace rtugate
