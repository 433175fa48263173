#include "line/probes.h"

#include <algorithm>
#include <tuple>

namespace rtugate {
namespace {

// One part probe to 21 parts of other work is 4.5% of a busy line.
constexpr int kRestPerProbe = 21;
// Idle time counts this many times extra, since nobody else wanted it.
constexpr int kIdleBonus = 4;
// A shorter lull is only a client preparing its next request.
constexpr Duration kLull = 50ms;
constexpr Duration kLeastBetweenProbes = 1s;
constexpr Duration kLongestHold = 2s;
constexpr std::size_t kMostPassedOver = 64;

bool goes_before(const Probes::Applicant& one, const Probes::Applicant& other) {
  return std::tie(one.last_failure, one.failures) < std::tie(other.last_failure, other.failures);
}

}  // namespace

bool Probes::admit(const Applicant& applicant, Time now) {
  if (now < applicant.last_failure + kLeastBetweenProbes || under_way_ || now + idle_credit(now) < due_) {
    if (!favourite_ || goes_before(applicant, *favourite_)) favourite_ = applicant;
    return false;
  }
  if (favourite_ && goes_before(*favourite_, applicant) && !has_waited_for_favourite(applicant, now)) return false;
  favourite_.reset();
  passed_over_.clear();
  holding_since_ = kNever;
  under_way_ = true;
  return true;
}

// Clients ask in cycles. If the first to ask always got the probe, it would be the same request every time, and
// a device further on in the cycle would never be found again. So the probe is held for the favourite for a cycle.
bool Probes::has_waited_for_favourite(const Applicant& applicant, Time now) {
  holding_since_ = std::min(holding_since_, now);
  const std::pair identity{applicant.station, applicant.kind};
  if (passed_over_.size() < kMostPassedOver && std::count(passed_over_.begin(), passed_over_.end(), identity) == 0) {
    passed_over_.push_back(identity);
    return false;
  }
  return now >= holding_since_ + kLongestHold;
}

void Probes::ended(Duration cost, Time now) {
  under_way_ = false;
  due_ = now + cost * kRestPerProbe;
  if (idle_since_ != kNever) idle_since_ = now;
}

void Probes::line_became_busy(Time now) {
  due_ = std::max(due_ - idle_credit(now), kLongAgo);
  idle_since_ = kNever;
}

Duration Probes::idle_credit(Time now) const {
  return idle_since_ == kNever ? 0ms : std::clamp<Duration>(now - idle_since_ - kLull, 0ms, 24h) * kIdleBonus;
}

}  // namespace rtugate
