#include "polling/poller.h"

#include <algorithm>

#include "drivers/protocols.h"

namespace rtugate {
namespace {

constexpr Duration kApartFor = 60s;
constexpr Duration kLearntFor = 60s;
constexpr std::size_t kMostLearnt = 64;

}  // namespace

Poller::Poller(const Device& device, const std::vector<DevicePoll>& wanted, Time now) {
  for (Poll& poll : plan_polls(device, wanted)) {
    turns_.push_back({std::move(poll), now});
    enqueue(first_learnt_++, now);
  }
  for (const DevicePoll& poll : wanted) {
    if (poll.range && !poll.is_for_block) listed_.push_back(poll);
    if (poll.range) continue;
    learns_ = poll;
    // With no room in a frame, only a range that lies inside another is merged.
    const auto room = [&](Table table) { return poll.merges ? most_in_one_read(device, table) : 0; };
    merged_.emplace(room(Table::holding), room(Table::coil));
  }
}

void Poller::enqueue(std::size_t turn, Time when) {
  queue_.erase({turns_[turn].queued, turn});
  turns_[turn].queued = when;
  if (when != kNever) queue_.emplace(when, turn);
}

std::optional<Request> Poller::next(Time now) {
  if (is_busy_ || (!piece_ && next_due() > now)) return std::nullopt;
  if (!piece_) start_next(now);
  is_busy_ = true;
  const Poll& poll = turns_[current_].poll;
  asked_ = piece_ ? std::vector{poll.pieces[*piece_]} : poll.ranges;
  Request request{.pdu = read_request(asked_.front()), .max_age = 0ms, .keep_for = poll.keep_for};
  if (current_ < first_learnt_) request.period = poll.period;
  if (asked_.size() > 1) request.gathered = asked_;
  return request;
}

void Poller::start_next(Time now) {
  current_ = queue_.begin()->second;
  Turn& turn = turns_[current_];
  if (turn.due <= now) turn.due += turn.poll.period * ((now - turn.due) / turn.poll.period + 1);
  enqueue(current_, turn.due);
  if (now < turn.apart_until) piece_ = 0;
}

std::vector<Range> Poller::take(const Answer& answer, Time now) {
  Turn& turn = turns_[current_];
  is_busy_ = false;
  turn.tried = now;
  if (piece_) {
    if (++*piece_ == turn.poll.pieces.size()) piece_.reset();
  } else if (!answer.has_each && std::max(turn.poll.pieces.size(), asked_.size()) > 1 && is_refusal(answer.pdu)) {
    // One block's bad address must not spoil its neighbours.
    turn.apart_until = now + kApartFor;
    piece_ = 0;
  } else if (current_ >= first_learnt_) {
    const bool has_learnt = answer.was_sent && merged_->take(asked_.front(), answer.pdu, learns_->period, now);
    // After a refusal, the smaller frames are tried at once, before the remembered values run out.
    if (merged_->expire(now) || has_learnt) plan_frames(is_refusal(answer.pdu) ? now : now + learns_->period);
  }
  return std::move(asked_);
}

void Poller::written(const Range& range, Time now) {
  for (std::size_t n = 0; n < turns_.size(); ++n) {
    const auto overlaps = [&](const Range& each) { return each.overlaps(range); };
    if (turns_[n].queued != kNever && std::ranges::any_of(turns_[n].poll.ranges, overlaps))
      enqueue(n, std::min(turns_[n].queued, now));
  }
}

// Hurried polls queue by when they were last tried, ahead of all others, so that one cannot keep the rest waiting.
// Those that were never tried go in the order in which they were asked for.
bool Poller::hurry(const Range& piece, bool had_values) {
  constexpr Duration kHeadStart = 48h;
  bool is_hurried = false;
  for (std::size_t n = 0; n < first_learnt_; ++n) {
    const Turn& turn = turns_[n];
    if (std::ranges::count(turn.poll.pieces, piece) == 0 || (!had_values && turn.tried != kLongAgo)) continue;
    const Time rank = turn.tried == kLongAgo ? kLongAgo + Duration{++hurried_} : turn.tried;
    enqueue(n, std::min(turn.queued, rank - kHeadStart));
    is_hurried = true;
  }
  return is_hurried;
}

// The least of the listed ranges that hold it whole, or else of those that hold it together.
std::optional<Duration> Poller::max_age_for(const Range& range) const {
  if (learns_) return learns_->max_age;
  const auto least_of = [&](const Range& part) {
    std::optional<Duration> least;
    for (const DevicePoll& poll : listed_) {
      if (poll.range->contains(part)) least = std::min(least.value_or(poll.max_age), poll.max_age);
    }
    return least;
  };
  if (const auto whole = least_of(range)) return whole;
  std::optional<Duration> least = Duration::max();
  for (int address = range.first; least && address < range.end(); ++address)
    least = std::min(least, least_of({range.table, address, 1}));
  return least;
}

bool Poller::client_was_answered(const Range& range, const Answer& answer, Time now) {
  if (!merged_) return false;
  bool has_changed =
      !is_exception(answer.pdu) && merged_->want(range, now + std::max(kLearntFor, 10 * learns_->period));
  if (answer.was_sent) has_changed |= merged_->take(range, answer.pdu, learns_->period, now);
  if (has_changed) plan_frames(now + learns_->period);
  return has_changed;
}

// A frame that stays keeps its poll, and with it its rhythm. One that is new or has changed is due by `first_poll`.
void Poller::plan_frames(Time first_poll) {
  std::vector<Range> frames = merged_->frames();
  // The rest would save little, and go to the device as clients ask.
  std::stable_sort(frames.begin(), frames.end(), [](const Range& a, const Range& b) { return a.count > b.count; });
  frames.resize(std::min(frames.size(), kMostLearnt));
  const Poll learnt{learns_->period, std::max(learns_->max_age, learns_->period), {Range{}}, {}};
  turns_.resize(std::max(turns_.size(), first_learnt_ + frames.size()), {learnt});
  std::vector<std::size_t> spare;
  for (std::size_t n = first_learnt_; n < turns_.size(); ++n) {
    if (turns_[n].queued == kNever || std::erase(frames, turns_[n].poll.ranges.front()) == 0) spare.push_back(n);
  }
  std::sort(spare.begin(), spare.end(),
            [&](std::size_t a, std::size_t b) { return turns_[a].queued < turns_[b].queued; });
  for (std::size_t n = 0; n < spare.size(); ++n) {
    Turn& turn = turns_[spare[n]];
    turn.due = n < frames.size() ? std::min(turn.queued, first_poll) : kNever;
    if (n < frames.size()) turn.poll.ranges = {frames[n]};
    enqueue(spare[n], turn.due);
  }
}

void Poller::adopt(const Poller& old, Time now) {
  if (!learns_ || !old.learns_ || learns_->merges != old.learns_->merges) return;
  merged_ = old.merged_;
  plan_frames(now);
}

}  // namespace rtugate
