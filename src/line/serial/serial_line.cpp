#include "line/serial/serial_line.h"

#include <algorithm>

namespace rtugate {

void SerialLine::port_opened(Time now, bool takes_wire_time, Bursts bursts) {
  AskingLine::port_opened(now, takes_wire_time, bursts);
  exchanger_.port_opened(takes_wire_time, bursts);
  // Nothing is known of what was on the wire a moment ago.
  silence_.busy_until(now);
}

std::optional<Ending> SerialLine::abort_exchange(Time now) {
  exchanger_.abort(now);
  return exchanger_.take_ending();
}

void SerialLine::hear(ByteView bytes, Time now) {
  silence_.busy_until(now);
  exchanger_.hear(bytes, now);
  follow_up(now);
}

void SerialLine::follow_up(Time now) {
  conclude(exchanger_.take_ending(), now);
  reporter_.check_echo(exchanger_.echo(), now);
}

std::optional<Transmission> SerialLine::advance(Time now) {
  exchanger_.advance(now);
  follow_up(now);
  queue_.expire(now);
  if (!is_free(now)) return std::nullopt;
  auto transmission = next_transmission(now);
  dispatcher_.note_idleness(now);
  return transmission;
}

std::optional<Transmission> SerialLine::next_transmission(Time now) {
  while (true) {
    const Arbiter::Choice choice = choose(now);
    if (!choice.job) break;
    const Job& job = *choice.job;
    if (now >= clear_to_send_at(job)) {
      silence_.unblocked();
      exchanger_.begin(dispatcher_.begin(choice, now), now);
      return Transmission{exchanger_.job()->exchange().frame, *job.serial};
    }
    silence_.blocked(exchanger_.is_late_reply_under_way(), exchanger_.longest_pause(), now);
    if (now < silence_.jammed_at(job)) return std::nullopt;
    reporter_.jammed(now);
    queue_.refuse_all(Exception::no_reply, now);
  }
  silence_.unblocked();
  return std::nullopt;
}

Time SerialLine::clear_to_send_at(const Job& job) const {
  return exchanger_.is_late_reply_under_way() ? kNever : silence_.clear_to_send_at(job) + exchanger_.unseen_traffic();
}

void SerialLine::sent(Time last_bit) {
  const Job& job = *exchanger_.job();
  reporter_.frame_sent(job, job.exchange().frame, exchanger_.began(), exchanger_.began() - silence_.quiet_since(),
                       last_bit);
  silence_.busy_until(last_bit);
  exchanger_.sent(last_bit);
  frame_sent(last_bit);
}

Time SerialLine::next_wake(Time now) const {
  const auto wake_for = [this](const Job& job) { return std::min(clear_to_send_at(job), silence_.jammed_at(job)); };
  return std::min(exchanger_.next_wake(now), queue_wake(now, wake_for));
}

void SerialLine::bequeath(Legacy& legacy) const {
  AskingLine::bequeath(legacy);
  legacy.pause = silence_.pause();
  legacy.echoes = exchanger_.echo().is_unannounced();
}

void SerialLine::inherit(const Legacy& legacy) {
  AskingLine::inherit(legacy);
  silence_.inherit_pause(legacy.pause);
  if (legacy.echoes) exchanger_.echo().expect();
}

}  // namespace rtugate
