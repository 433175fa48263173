#include "line/stream/stream_line.h"

namespace rtugate {

StreamLine::StreamLine(LineSetup setup, TrafficSink sink) : Line(std::move(setup), std::move(sink)) {
  receiver_.follow([this](const Candidate& candidate) { return stream_.recognise(candidate); });
}

void StreamLine::submit(Request request, Time now) {
  if (reporter_.is_port_missing()) return answer(request, exception_for(request.pdu, Exception::no_path), now);
  const auto range = parse_read(request.pdu);
  if (!range) return answer(request, stations_.driver(0).plan(request.pdu).answer(0), now);
  answer(request, stream_.read({*range, now - device_.timing.max_age}, store_).answer(range->table), now);
}

Recalled StreamLine::recall(std::size_t /*device*/, const Lookup& lookup) const {
  if (reporter_.is_port_missing() && !lookup.takes_void) return {};
  Recalled found = stream_.read(lookup, store_);
  // To people, a counter is as old as the last frame.
  if (found.sampled == kNever && lookup.takes_void) found.sampled = counters_.last_reply;
  return found;
}

void StreamLine::port_opened(Time now, bool /*takes_wire_time*/, Bursts bursts) {
  reporter_.port_opened(now);
  receiver_.join_stream(now);
  bursts_ = bursts;
}

void StreamLine::port_closed(Time /*now*/) {
  receiver_.reset();
  stream_.reset();
  store_.forget(std::nullopt);
}

void StreamLine::hear(ByteView bytes, Time now) {
  bursts_.heard(bytes.size());
  receiver_.hear(bytes, bursts_.longest_pause(device_.serial), now);
  follow_up(now);
}

std::optional<Transmission> StreamLine::advance(Time now) {
  receiver_.tick(now);
  follow_up(now);
  return std::nullopt;
}

Time StreamLine::next_wake(Time /*now*/) const {
  return std::min(receiver_.next_tick(), is_online_ ? stale_at() : kNever);
}

void StreamLine::follow_up(Time now) {
  for (const Heard& heard : receiver_.take()) {
    take(heard);
    reporter_.counters().load.add(device_.serial.wire_time(heard.bytes.size()), heard.at);
    if (!heard.departure.text.empty()) counters_.record_departure(heard.departure, heard.at);
    reporter_.heard(heard, &device_, nullptr);
  }
  const bool was_online = std::exchange(is_online_, now < stale_at());
  if (was_online != is_online_)
    reporter_.state_changed(device_, is_online_ ? DeviceState::online : DeviceState::offline, counters_, now);
}

void StreamLine::take(const Heard& heard) {
  if (heard.kind == Heard::Kind::foreign) {
    counters_.foreign_address = heard.sender;
    return counters_.record(Outcome::foreign);
  }
  if (heard.kind != Heard::Kind::reply) {
    stream_.spoil(heard.bytes, heard.at, store_);
    return counters_.record(heard.kind == Heard::Kind::mismatch ? Outcome::mismatched : Outcome::garbled);
  }
  if (!stream_.take(heard.bytes, hold_up_.earliest(heard.at), store_)) return;
  counters_.record(Outcome::replied);
  counters_.last_reply = heard.at;
}

LineStatus StreamLine::status(Time now) const {
  LineStatus status = reporter_.status();
  const bool is_online = now < stale_at() && !reporter_.is_port_missing();
  status.devices.push_back({0, is_online ? DeviceState::online : DeviceState::offline, counters_});
  return status;
}

}  // namespace rtugate
