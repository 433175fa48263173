#include "line/health/rationing.h"

#include <bit>

namespace rtugate {
namespace {

// One part in 24 is 4.2% of a busy line. Thorough probes get a seventh of that on top, which stays under 5%.
constexpr int kRestPerProbe = 23;
constexpr int kShortPerThorough = 7;
constexpr int kIdlePerSaved = 4;
constexpr Duration kLeastBetweenProbes = 1s;
constexpr Duration kFailedWriteCounts = 10s;
// A client that was served this recently is about to ask again.
constexpr Duration kStillWanting = 100ms;
// The least that a device, or a client, is given to get ready.
constexpr Duration kMoment = 20ms;
// How much longer a read that was never answered waits for its turn.
constexpr Duration kUnprovenWait = 30s;
constexpr int kMostYielded = 16;
constexpr std::size_t kProbesPerRetry = 5;

}  // namespace

bool Rationing::is_expected_to_fail(const Job& job) const {
  return stations_[job.station].health.is_wasteful(kind_of(job.request.pdu), job.timing->offline_after);
}

bool Rationing::others_want_line(ClientId client, Time now) const {
  const auto is_recent = [&](const Use& use) { return use.client != client && now < use.at + kStillWanting; };
  return std::ranges::any_of(uses_, is_recent) || arbiter_.any_job([&](const Job& job) {
    return job.request.client != client && job.allowance == Allowance::ordinary;
  });
}

bool Rationing::admit(Job& job, Time now) {
  job.allowance = Allowance::ordinary;
  if (job.device == nullptr || job.plan.exchanges.empty() || job.request.always_send || job.request.continues_write ||
      !is_expected_to_fail(job))
    return true;
  const bool has_just_failed = now < turns_[job.station].write_failed + kFailedWriteCounts;
  if (job.changes_state && !(has_just_failed && stations_[job.station].health.is_surely_offline())) return true;
  const bool is_spare = savings(now) > 0ms && !others_want_line(job.request.client, now);
  job.allowance = is_spare ? Allowance::savings : Allowance::short_probe;
  return is_spare || (!job.changes_state && has_turn(job, now));
}

// A device may answer only some of the reads, so they take turns too. The one whose turn it is may never come again.
bool Rationing::has_turn(const Job& job, Time now) {
  Turns& turns = turns_[job.station];
  const Health::Record& record = stations_[job.station].health.asked(kind_of(job.request.pdu), now - kUnprovenWait);
  const Time rank = record.probed + (record.was_answered ? 0s : kUnprovenWait);
  turns.best = std::min(turns.best, rank);
  if (now < turns.next || (rank > turns.best && ++turns.yielded < kMostYielded)) return false;
  return may_wait_briefly(now);
}

// Or reads that are given up early could keep a write waiting for ever.
bool Rationing::may_wait_briefly(Time now) const {
  return now >= risk_.until || !arbiter_.any_job([](const Job& other) { return !other.is_repeatable(); });
}

// Devices whose replies look like this one's must wait until it can hardly answer any more.
Duration Rationing::cost_of_frame(const Job& job, Duration wait) const {
  return late_.has_lookalikes(job.station) && !job.is_marker ? std::max(wait, late_.of(job.station).longest_silence())
                                                             : wait;
}

void Rationing::job_begins(Job& job, Time now) {
  if (!job.is_probe()) return;
  Station& station = stations_[job.station];
  Turns& turns = turns_[job.station];
  const Timing& timing = *job.timing;
  Health::Record& record = station.health.asked(kind_of(job.request.pdu), now);
  record.probed = now;
  const bool is_offline = station.health.state() == DeviceState::offline;
  // Each frame that a living device ignores holds up the requests that it does answer, so those probes thin out.
  const int doublings = is_offline ? 0 : std::clamp(record.failures - timing.offline_after, 0, 6);
  turns = {
      now + kLeastBetweenProbes * (1 << doublings), turns.count + 1, kNever, 0, turns.paid_until, turns.write_failed};
  if (!job.is_repeatable()) return;
  if (is_offline &&
      thorough_ >= (1 + timing.retries) * cost_of_frame(job, timing.response_timeout + timing.response_delay)) {
    job.allowance = Allowance::thorough_probe;
    return;
  }
  // Any device may be asleep. They do not all get their retries in the same round.
  if (!station.needed_retry && (turns.count + job.station) % kProbesPerRetry != 0) job.retries = 0;
  // If its pace is unknown, every second probe waits twice as long, every fourth four times, and so on.
  const auto usual = station.counters.usual_response_time();
  job.short_wait = usual ? 2 * *usual + kMoment / 2
                         : timing.response_delay + kMoment * (1 << std::min(std::countr_zero(turns.count), 16));
}

// The devices that are being probed share the time for that.
void Rationing::charge(std::size_t station, Duration cost, Time now) {
  Turns& own = turns_[station];
  const auto sharing = 1 + std::ranges::count_if(turns_, [&](const Turns& each) {
                         return &each != &own && each.paid_until + kLeastBetweenProbes > now;
                       });
  own.paid_until = std::max(own.paid_until, now) + cost * kRestPerProbe * sharing;
  own.next = std::max(own.next, own.paid_until);
  thorough_ += cost / kShortPerThorough;
}

// What the others still owe was worked out with this device among them.
void Rationing::stop_sharing(std::size_t station, Time now) {
  const auto owes = [&](const Turns& each) { return &each != &turns_[station] && each.paid_until > now; };
  const auto others = std::ranges::count_if(turns_, owes);
  for (Turns& each : turns_) {
    if (!owes(each)) continue;
    const Time paid_until = now + (each.paid_until - now) * others / (others + 1);
    if (each.next == each.paid_until) each.next = paid_until;
    each.paid_until = paid_until;
  }
}

// A request that must be sent, and is likely to fail like its client's last, waits until each of the others has had
// as much of the line. It keeps half of `max_wait` for getting its turn.
void Rationing::make_client_pay(Job& job, Time now) const {
  if (job.device == nullptr || unanswered_.client != job.request.client ||
      (!job.changes_state && !job.request.always_send) || !is_expected_to_fail(job) ||
      !others_want_line(job.request.client, now))
    return;
  const auto others = static_cast<int>(std::max<std::size_t>(arbiter_.clients(), 1));
  job.not_before = std::min(unanswered_.at + others * unanswered_.cost, now + (job.request.start_by - now) / 2);
}

void Rationing::set_idle(bool is_idle, Time now) {
  if (is_idle == (idle_since_ != kNever)) return;
  savings_ = savings(now);
  idle_since_ = is_idle ? now : kNever;
}

Duration Rationing::savings(Time now) const {
  if (idle_since_ == kNever || now < idle_since_ + kMoment) return savings_;
  return std::min(kMostSavings, savings_ + (now - idle_since_ - kMoment) / kIdlePerSaved);
}

void Rationing::frame_begins(const Job& job, Time now) {
  if (job.is_repeatable() || job.submitted >= risk_.until) return;
  if (risk_.is_probes) charge(risk_.station, risk_.until - std::max(risk_.from, job.submitted), now);
  risk_ = {};
}

void Rationing::exchange_ended(const Job& job, bool was_answered, Duration cost, Time deadline, Time now) {
  if (job.device == nullptr) return;
  if (was_answered) {
    replied(job.station);
    if (job.is_probe() && !job.got_reply && job.doubtful_tries == 0) stop_sharing(job.station, now);
    if (uses_[0].client != job.request.client) uses_[1] = uses_[0];
    uses_[0] = {job.request.client, now};
    return;
  }
  cost = cost_of_frame(job, cost);
  if (job.allowance == Allowance::savings) savings_ -= cost;
  if (job.allowance == Allowance::short_probe) charge(job.station, cost, now);
  if (job.allowance == Allowance::thorough_probe) thorough_ -= cost;
  if (job.short_wait && !late_.replies_name_request() && deadline > std::max(now, risk_.until))
    risk_ = {job.station, now, deadline, now >= risk_.until || (risk_.is_alone && risk_.station == job.station),
             job.is_probe()};
  if (job.changes_state || job.request.always_send) unanswered_ = {job.request.client, now, cost};
}

// A device that comes back answers only its latest probe. One that was merely slow may answer every try.
void Rationing::replied(std::size_t station) {
  if (risk_.station == station && risk_.is_alone && (risk_.is_probes || late_.of(station).backlog().is_clear()))
    risk_ = {};
}

}  // namespace rtugate
