#include "line/listening/listening_line.h"

#include <algorithm>
#include <utility>

namespace rtugate {
namespace {

Heard::Kind kind_to_show(Overheard::Kind kind) {
  if (kind == Overheard::Kind::reply) return Heard::Kind::reply;
  if (kind == Overheard::Kind::doubtful_reply) return Heard::Kind::late;
  return kind == Overheard::Kind::unexpected_reply ? Heard::Kind::mismatch : Heard::Kind::stray;
}

// Only a profile can tell that two neighbouring registers are not the halves of one value.
bool may_join_at(const Device& device, Table table, int address) {
  if (holds_bits(table)) return true;
  if (!device.profile) return false;
  bool is_edge = false;
  for (const Point& point : device.profile->points) {
    const Range range = point.range();
    if (range.table != table) continue;
    if (range.first < address && address < range.end()) return false;
    is_edge = is_edge || range.first == address || range.end() == address;
  }
  return is_edge;
}

}  // namespace

ListeningLine::ListeningLine(LineSetup setup, TrafficSink sink)
    : Line(std::move(setup), std::move(sink)), told_(setup_.devices.size(), DeviceState::unknown) {
  for (std::size_t device = told_.size(); device-- > 0;) device_at_[number(setup_.devices[device].address)] = device;
}

void ListeningLine::port_opened(Time now, bool /*takes_wire_time*/, Bursts /*bursts*/) {
  reporter_.port_opened(now);
  opened_ = now;
}

void ListeningLine::hear(ByteView bytes, Time now) {
  last_byte_ = now;
  reporter_.counters().load.add(setup_.serial.wire_time(bytes.size()), now);
  // Whose a reply is follows from the times between frames, and a long hold-up has wiped those out.
  if (now - hold_up_.earliest(now) > setup_.timing.response_timeout + Vigil::kLongestGap)
    return conversation_.interrupt(now);
  conversation_.hear(bytes, now);
}

void ListeningLine::take(const Overheard& heard) {
  using Kind = Overheard::Kind;
  const auto show = [&](Heard::Kind kind, const Device* device) {
    reporter_.heard({kind, {heard.bytes.begin(), heard.bytes.end()}, heard.at}, device, nullptr);
  };
  if (heard.kind == Kind::glitch) return show(Heard::Kind::stray, nullptr);
  const auto index = heard.kind == Kind::garbage ? std::nullopt : device_at_[number(heard.address)];
  const Device* device = index ? &setup_.devices[*index] : nullptr;
  if (heard.kind != Kind::garbage && heard.kind != Kind::damaged_reply) last_frame_ = heard.at;
  if (heard.shows_write && (index || heard.address == Address{0})) last_write_ = heard.at;
  if (heard.kind == Kind::request) {
    if (heard.is_kept) last_broadcast_ = heard.at;
    ++totals_.requests;
    if (const auto earlier = std::exchange(asked_, index)) counters_of(*earlier).record(Outcome::silent);
    return reporter_.request_overheard(heard.bytes, device, heard.at);
  }
  if (heard.is_kept) ++totals_.kept;
  if (heard.kind == Kind::doubtful_reply || heard.kind == Kind::unexpected_reply) ++totals_.doubtful;
  if (const auto whose = heard.kind == Kind::garbage ? asked_ : index) {
    count(heard, counters_of(*whose));
    if (whose == asked_) asked_.reset();
  }
  show(kind_to_show(heard.kind), device);
}

void ListeningLine::count(const Overheard& heard, DeviceCounters& counters) {
  if (heard.kind == Overheard::Kind::garbage || heard.kind == Overheard::Kind::damaged_reply)
    return counters.record(Outcome::garbled);
  if (heard.took) return counters.record_reply(*heard.took - setup_.serial.wire_time(heard.bytes.size()), heard.at);
  counters.last_reply = heard.at;
  if (heard.kind == Overheard::Kind::unexpected_reply) return counters.record(Outcome::mismatched);
  counters.record(Outcome::late);
  ++counters.late;
}

bool ListeningLine::is_shown(std::size_t device) const {
  const DeviceCounters& counters = counters_of(device);
  return setup_.devices[device].listed || counters.requests > 0 || !counters.outcomes.empty();
}

// Nobody answers a broadcast, so it speaks for a device unless that has left a request without a reply.
Time ListeningLine::last_sign_of(std::size_t device) const {
  const DeviceCounters& counters = counters_of(device);
  const bool has_failed = !counters.outcomes.empty() && counters.outcomes.back() != Outcome::replied;
  return std::max(counters.last_reply, has_failed ? kLongAgo : last_broadcast_);
}

Time ListeningLine::offline_at(std::size_t device) const {
  const Time last_sign = last_sign_of(device);
  return (last_sign == kLongAgo ? opened_ : last_sign) + setup_.devices[device].timing.max_age + 1ns;
}

DeviceState ListeningLine::state_of(std::size_t device, Time now) const {
  if (reporter_.is_port_missing() || (opened_ != kLongAgo && now >= offline_at(device))) return DeviceState::offline;
  return last_sign_of(device) == kLongAgo ? DeviceState::unknown : DeviceState::online;
}

std::optional<Transmission> ListeningLine::advance(Time now) {
  conversation_.advance(now);
  for (std::size_t device = 0; device < told_.size(); ++device) {
    const DeviceState state = state_of(device, now);
    if (!is_shown(device) || (state == DeviceState::online) == (told_[device] == DeviceState::online)) continue;
    told_[device] = state;
    reporter_.state_changed(setup_.devices[device], state, counters_of(device), now);
  }
  return std::nullopt;
}

Time ListeningLine::next_wake(Time /*now*/) const {
  Time wake = conversation_.next_wake();
  for (std::size_t device = 0; device < told_.size(); ++device) {
    if (told_[device] == DeviceState::online) wake = std::min(wake, offline_at(device));
  }
  return wake;
}

Pdu ListeningLine::answer_to(const Request& request, Time now) const {
  const auto refusal = [&](Exception exception) { return exception_for(request.pdu, exception); };
  if (request.device == kBroadcast || request.pdu[0] > function::read_input)
    return refusal(Exception::illegal_function);
  if (const auto fault = check_request(request.pdu)) return refusal(*fault);
  if (reporter_.is_port_missing()) return refusal(Exception::no_path);
  const Device& device = setup_.devices[request.device];
  const Range range = parse_read(request.pdu).value();
  const Recalled found = recall(request.device, {range, now - device.timing.max_age});
  if (!found.words.empty()) return found.answer(range.table);
  // A scan wants to know whether the device is there, whichever range it tries.
  const bool is_there = request.always_send && state_of(request.device, now) == DeviceState::online;
  return refusal(is_there ? Exception::illegal_address : Exception::no_reply);
}

Recalled ListeningLine::recall(std::size_t device, const Lookup& lookup) const {
  const auto may_join = [&](int address) { return may_join_at(setup_.devices[device], lookup.range.table, address); };
  return stations_.store(device)
      .find({lookup.range, lookup.oldest, lookup.takes_void}, {}, may_join)
      .value_or(Recalled{});
}

LineStatus ListeningLine::status(Time now) const {
  LineStatus status = reporter_.status();
  OverheardStatus& overheard = status.overheard.emplace(totals_);
  overheard.ranges = ranges_.all();
  const Time since = now - setup_.timing.max_age;
  const bool lacks_frames = std::max(last_frame_, opened_) < since;
  overheard.is_garbled = lacks_frames && last_byte_ >= since;
  overheard.is_silent = lacks_frames && last_byte_ < since;
  overheard.has_only_writes = !setup_.serve_writes && last_write_ >= since &&
                              std::ranges::none_of(overheard.ranges, [&](const HeardRange& read) {
                                return device_at_[number(read.address)].has_value();
                              });
  for (std::size_t device = 0; device < setup_.devices.size(); ++device) {
    if (is_shown(device)) status.devices.push_back({device, state_of(device, now), counters_of(device)});
  }
  return status;
}

}  // namespace rtugate
