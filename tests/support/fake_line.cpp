#include "support/fake_line.h"

namespace rtugate {

FakeLine::FakeLine(const std::string& keys, bool is_real_port)
    : line_(
          make_line(config_from((keys.starts_with("host:") ? "lines: [{" : "lines: [{port: /dev/fake, ") + keys + "}]")
                        .lines[0]
                        .setup,
                    [this](const Traffic& traffic) {
                      if (watcher_) watcher_(traffic);
                    })),
      last_{.serial = line_->setup().serial} {
  line_->port_opened(now_, is_real_port);
}

std::size_t FakeLine::index_of(Unit unit) const {
  const std::vector<Device>& devices = line_->setup().devices;
  const auto found =
      std::find_if(devices.begin(), devices.end(), [&](const Device& each) { return each.unit == unit; });
  return found == devices.end() ? kBroadcast : static_cast<std::size_t>(found - devices.begin());
}

FakeLine::Asked FakeLine::ask(Unit unit, const Pdu& pdu, const Asking& how) {
  const Ticket ticket{++tickets_};
  line_->submit({.client = ClientId{static_cast<std::uint64_t>(how.client)},
                 .ticket = ticket,
                 .priority = how.priority,
                 .device = index_of(unit),
                 .pdu = pdu,
                 .always_send = how.always_send,
                 .start_by = now_ + how.max_wait,
                 .host = how.host == 0 ? std::nullopt : std::optional{IpAddress{{how.host}}}},
                now_);
  collect();
  return {this, ticket};
}

Pdu FakeLine::Asked::answer() const {
  line->run_until(line->now_ + 2min, [&] { return is_answered(); });
  return is_answered() ? line->answers_.at(ticket) : Pdu{};
}

FakeLine::Frame FakeLine::next_frame() {
  run_until(now_ + 2min, [&] { return !sent_.empty(); });
  if (sent_.empty()) return {};
  Frame frame = sent_.front();
  sent_.pop_front();
  return frame;
}

FakeLine::Frame FakeLine::expect_sent(const Bytes& frame) {
  Frame seen = next_frame();
  EXPECT_EQ(to_hex(seen.bytes), to_hex(frame)) << "as text: " << spelled(seen.bytes) << " for " << spelled(frame);
  return seen;
}

void FakeLine::device_sends(const Bytes& bytes, const Sending& how) {
  Time start = std::max(wire_free_ + how.after, now_);
  for (std::size_t first = 0; first < bytes.size(); first += how.burst) {
    const ByteView burst = ByteView{bytes}.subspan(first, std::min(how.burst, bytes.size() - first));
    run_until(start + last_.serial.wire_time(burst.size()), [] { return false; });
    line_->hear(burst, now_);
    wire_free_ = now_;
    start = now_ + how.pause;
  }
  collect();
}

void FakeLine::use_adapter(const simulator::AdapterModel& model, bool is_known) {
  adapter_.emplace(model);
  knows_adapter_ = is_known;
  line_->port_opened(now_, true, is_known ? Bursts{model.burst, model.timer + model.transfer} : Bursts{});
}

void FakeLine::wire_carries(const Bytes& bytes, Time start) {
  if (!adapter_) arrivals_.emplace(start + last_.serial.wire_time(bytes.size()), bytes);
  for (std::size_t n = 0; adapter_ && n < bytes.size(); ++n)
    adapter_->receive(bytes[n], start + last_.serial.wire_time(n + 1), last_.serial);
}

void FakeLine::adapter_echoes() {
  run_until(wire_free_, [] { return false; });
  line_->hear(last_.bytes, now_);
  collect();
}

void FakeLine::exchange(std::string_view request, std::string_view reply) {
  expect_sent(text(request));
  device_sends(text(reply));
}

DeviceStatus FakeLine::device(Unit unit) const {
  for (const DeviceStatus& status : line_->status(now_).devices) {
    if (status.device == index_of(unit)) return status;
  }
  return {};
}

void FakeLine::hear_arrivals() {
  Bytes gathered;
  const auto hear = [&](ByteView bytes) { was_watching_ ? line_->hear(bytes, now_) : append(gathered, bytes); };
  while (!arrivals_.empty() && arrivals_.begin()->first <= now_) hear(arrivals_.extract(arrivals_.begin()).mapped());
  while (adapter_ && adapter_->next_handover() <= now_) hear(adapter_->hand_over());
  if (!gathered.empty()) line_->hear(gathered, now_);
}

void FakeLine::run_until(Time limit, const std::function<bool()>& done) {
  while (!done()) {
    hear_arrivals();
    if (auto transmission = line_->advance(now_)) {
      last_ = {transmission->frame, now_, now_ - wire_free_, transmission->serial};
      wire_free_ = now_ + last_.serial.wire_time(last_.bytes.size());
      line_->sent(wire_free_);
      if (!devices_) sent_.push_back(last_);
      if (const auto reply = devices_ ? devices_(last_) : std::nullopt)
        wire_carries(reply->bytes, wire_free_ + reply->after);
    }
    if (line_->wants_new_connection(now_)) {
      line_->port_closed(now_);
      line_->port_opened(now_, false);
      ++connections_;
      continue;
    }
    collect();
    if (done() || now_ >= limit) return;
    const Time wake = line_->next_wake(now_);
    if (wake <= now_) throw std::logic_error("the line would spin");
    was_watching_ = line_->awaits_bytes(now_);
    const Time arrival =
        std::min(arrivals_.empty() ? kNever : arrivals_.begin()->first, adapter_ ? adapter_->next_handover() : kNever);
    now_ = std::min({wake, limit, was_watching_ ? arrival : kNever});
    ++wakeups_;
  }
}

void FakeLine::collect() {
  for (Answer& answer : line_->take_answers())
    EXPECT_TRUE(answers_.emplace(answer.ticket, answer.pdu).second) << "answered twice";
  for (const Notice& notice : line_->take_notices()) log_ += notice.text + "\n";
}

}  // namespace rtugate
