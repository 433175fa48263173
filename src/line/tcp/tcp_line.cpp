#include "line/tcp/tcp_line.h"

#include <algorithm>

namespace rtugate {

void TcpLine::port_opened(Time now, bool takes_wire_time, Bursts bursts) {
  AskingLine::port_opened(now, takes_wire_time, bursts);
  idle_since_ = now;
}

std::optional<Ending> TcpLine::abort_exchange(Time now) {
  exchanger_.abort(now);
  return exchanger_.take_ending();
}

Duration TcpLine::exchange_ended(const Job& job, Time now) {
  idle_since_ = now;
  pause_ = job.timing->pause_after;
  return free_for(job) - now;
}

void TcpLine::hear(ByteView bytes, Time now) {
  exchanger_.hear(bytes, now);
  conclude(exchanger_.take_ending(), now);
}

std::optional<Transmission> TcpLine::advance(Time now) {
  exchanger_.advance(now);
  conclude(exchanger_.take_ending(), now);
  queue_.expire(now);
  const Arbiter::Choice choice = is_free(now) ? choose(now) : Arbiter::Choice{};
  std::optional<Transmission> transmission;
  if (choice.job && now >= free_for(*choice.job))
    transmission = {exchanger_.begin(dispatcher_.begin(choice, now), now), kNoWire};
  dispatcher_.note_idleness(now);
  return transmission;
}

void TcpLine::sent(Time last_bit) {
  exchanger_.sent(last_bit);
  reporter_.frame_sent(*on_wire(), exchanger_.frame(), last_bit, last_bit - idle_since_, last_bit);
  frame_sent(last_bit);
}

Time TcpLine::next_wake(Time now) const {
  return std::min(exchanger_.next_wake(), queue_wake(now, [this](const Job& job) { return free_for(job); }));
}

void TcpLine::bequeath(Legacy& legacy) const {
  AskingLine::bequeath(legacy);
  legacy.pause = pause_;
  legacy.transaction = exchanger_.transaction();
}

void TcpLine::inherit(const Legacy& legacy) {
  AskingLine::inherit(legacy);
  pause_ = legacy.pause;
  exchanger_.count_on_from(legacy.transaction);
}

}  // namespace rtugate
