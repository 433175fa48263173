#include "line/counters.h"

#include <algorithm>
#include <cmath>

namespace rtugate {
namespace {

constexpr std::size_t kOutcomesKept = 32;
constexpr std::size_t kResponseTimesKept = 60;
constexpr double kLoadSeconds = 3;

template <typename Item>
void push_bounded(std::vector<Item>& items, Item item, std::size_t most) {
  if (items.size() == most) items.erase(items.begin());
  items.push_back(item);
}

}  // namespace

void DeviceCounters::record(Outcome outcome) {
  push_bounded(outcomes, outcome, kOutcomesKept);
  ++(outcome == Outcome::replied || outcome == Outcome::declined ? replies : timeouts);
  if (outcome == Outcome::garbled) ++garbled;
  if (outcome == Outcome::foreign) ++foreign;
  if (outcome == Outcome::mismatched || outcome == Outcome::wrong_id) ++mismatched;
}

void DeviceCounters::record_single_write(ByteView request, bool was_taken, Time now) {
  if (request[0] != function::write_coil && request[0] != function::write_register) return;
  takes_single_writes |= was_taken;
  single_writes_failed = takes_single_writes ? 0 : std::min(single_writes_failed + 1, kManySingleWrites);
  single_write_failed = now;
}

void DeviceCounters::record_answer(const Pdu& answer, bool from_device, Time now) {
  if (!is_exception(answer)) {
    failed_in_a_row = 0;
  } else if (exception_in(answer) == Exception::no_reply) {
    ++failures;
    ++failed_in_a_row;
    last_failure = now;
  } else if (exception_in(answer) < Exception::busy || from_device) {
    ++exceptions;
    ++failed_in_a_row;
    last_exception = now;
    exception = exception_in(answer);
  }
}

void DeviceCounters::record_departure(const Departure& latest, Time now) {
  if (latest.fitted < departure.fitted && now < departed + 2s) return;
  departure = latest;
  departed = now;
}

void DeviceCounters::record_reply(Duration response_time, Time now) {
  record(Outcome::replied);
  response_time = std::max<Duration>(response_time, 0ms);
  response_time_sum += response_time;
  push_bounded(response_milliseconds, static_cast<float>(in_milliseconds(response_time)), kResponseTimesKept);
  last_reply = now;
}

void DeviceCounters::record_late_reply(Duration response_time) {
  if (std::count(outcomes.begin(), outcomes.end(), Outcome::late) == 0) slowest_late_reply = {};
  slowest_late_reply = std::max(slowest_late_reply, response_time);
  const auto failed = std::find_if(outcomes.rbegin(), outcomes.rend(),
                                   [](Outcome each) { return each != Outcome::replied && each < Outcome::late; });
  if (failed != outcomes.rend()) *failed = Outcome::late;
}

std::optional<Duration> DeviceCounters::usual_response_time() const {
  if (response_milliseconds.empty()) return std::nullopt;
  std::vector<float> times = response_milliseconds;
  const auto middle = times.begin() + std::ssize(times) / 2;
  std::nth_element(times.begin(), middle, times.end());
  return from_seconds(*middle / 1000.0);
}

void LoadMeter::add(Duration busy, Time now) {
  total_ += busy;
  recent_ = share(now) * kLoadSeconds + kLoadSeconds * -std::expm1(-in_seconds(busy) / kLoadSeconds);
  updated_ = now;
}

double LoadMeter::share(Time now) const {
  return std::min(1.0, recent_ * std::exp(-in_seconds(now - updated_) / kLoadSeconds) / kLoadSeconds);
}

}  // namespace rtugate
