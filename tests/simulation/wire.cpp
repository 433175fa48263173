#include "simulation/wire.h"

#include <algorithm>
#include <utility>

#include "modbus/ascii.h"
#include "modbus/rtu.h"
#include "modbus/tcp_reply.h"
#include "simulation/frames.h"

namespace rtugate::simulation {

Wire::Wire(std::size_t index, LineSetup setup, bool echoes, const Time& now, Dice& dice, Ledger& ledger)
    : index_(index),
      setup_(std::move(setup)),
      now_(now),
      dice_(dice),
      ledger_(ledger),
      echoes_(echoes),
      medium_(echoes, setup_.is_remote, dice),
      next_disturbance_(now + dice.up_to(20s)) {
  for (const Device& device : setup_.devices) instruments_.try_emplace(number(device.address), device, dice, ledger);
  if (setup_.is_modbus_tcp()) host_.emplace(!setup_.takes_any_id, dice);
  if (!host_ && dice.percent(12)) repeater_ = {number(dice.any_of(setup_.devices).address), 2ms + dice.up_to(15ms)};
}

void Wire::give_to(Line* line) {
  if (line_ != nullptr && line != nullptr) throw Violation{"two lines had one port"};
  if (line_ != nullptr) check_point_is_whole();
  line_ = line;
  ++connection_;
  unheard_.clear();
  if (line_ != nullptr && !is_plugged_) line_->port_lost("unplugged", now_);
  if (is_plugged_) plug_in();
}

void Wire::plug_in() {
  is_resting_ = false;
  if (host_) host_->connect(now_);
  const simulator::AdapterModel& model = medium_.adapter();
  if (line_ != nullptr) line_->port_opened(now_, !setup().is_remote, Bursts{model.burst, model.timer + model.transfer});
}

Time Wire::next_event(bool is_paused) const {
  Time next = std::min({medium_.next_delivery(), request_ends_, repeater_.due});
  for (const auto& [address, instrument] : instruments_) next = std::min(next, instrument.next_event());
  if (is_paused) return next;
  if (line_ != nullptr) next = std::min(next, line_->next_wake(now_));
  if (line_ != nullptr && is_plugged_) {
    if (is_resting_ ? line_->has_work() : line_->wants_new_connection(now_)) return now_;
    if (host_ && !is_resting_) next = std::min({next, host_->next_segment(), host_->hangs_up_at()});
  }
  return std::min(next, next_disturbance_);
}

void Wire::step(bool is_paused) {
  if (now_ >= request_ends_) hand_over_request();
  if (now_ >= next_disturbance_ && !is_paused) disturb();
  for (auto& [address, instrument] : instruments_) {
    if (auto answer = instrument.step(now_)) reply(instrument, std::move(*answer));
  }
  if (now_ >= repeater_.due) repeat_reply();
  const bool is_watched = line_ != nullptr && !is_paused;
  while (medium_.next_delivery() <= now_) {
    const Bytes bytes = medium_.deliver();
    if (!is_plugged_ || line_ == nullptr || bytes.empty()) continue;
    busy_until_ = std::max(busy_until_, now_);
    append(unheard_, bytes);
    if (is_watched && line_->awaits_bytes(now_)) line_->hear(std::exchange(unheard_, {}), now_);
  }
  if (!is_plugged_) unheard_.clear();
  if (is_watched) drive_line();
}

void Wire::tend_connection() {
  while (host_ && !is_resting_ && host_->next_segment() <= now_) line_->hear(host_->take_segment(), now_);
  if (!is_resting_ && (line_->wants_new_connection(now_) || (host_ && host_->hangs_up_at() <= now_))) {
    ++connection_;
    is_resting_ = true;
    line_->port_closed(now_);
    // A serial server's port goes on by itself, and the gateway drops what it had collected.
    if (!host_) plug_in();
  }
  if (is_resting_ && line_->has_work()) plug_in();
}

void Wire::drive_line() {
  if (!line_->awaits_bytes(now_) && line_->next_wake(now_) > now_) return;
  if (!unheard_.empty()) line_->hear(std::exchange(unheard_, {}), now_);
  if (is_plugged_) tend_connection();
  if (const auto transmission = line_->advance(now_)) send(*transmission);
  line_->take_notices();
}

void Wire::cut_power(Time until) {
  pause_due_ = {};
  repeater_ = {repeater_.address, repeater_.delay};
  request_ends_ = kNever;
  for (auto& [address, instrument] : instruments_) instrument.switch_off(now_, until);
}

void Wire::set_calm(bool is_calm) {
  is_calm_ = is_calm;
  for (auto& [address, instrument] : instruments_) instrument.set_calm(is_calm);
}

bool Wire::is_healthy() const {
  return is_plugged_ && now_ >= noise_until_ &&
         std::all_of(instruments_.begin(), instruments_.end(),
                     [&](const auto& each) { return each.second.is_healthy(now_); });
}

void Wire::send(const Transmission& transmission) {
  const ByteView frame = transmission.frame;
  auto [address, request] =
      host_ ? FrameContent{Address{frame[6]}, copy_of(frame.subspan(7))} : parse_request_frame(transmission.frame);
  target_ = number(address);
  const Timing& timing = target_ != 0 ? instrument(target_).device().timing : setup().timing;
  check_silence(timing);
  request_ = {.request = std::move(request),
              .is_broadcast = target_ == 0,
              .connection = connection_,
              .transaction = word_at(frame, 0)};
  ++frames_sent_;
  const auto write = parse_write(request_.request);
  if (write) request_.write = &ledger_.check_frame(index_, target_, *write, now_);
  // A value of which one register is written is finished, and without a profile any two might be one value.
  const bool is_second_half = write && target_ != 0 && instrument(target_).device().max_registers == 1 &&
                              request_.write->latest == std::pair{target_, write->range.first - 1};
  if (write) request_.write->latest = {target_, write->range.end() - 1};
  if (!owed_.contains(target_) && !is_second_half)
    ledger_.keeper().check_cut_off(index_, target_, write && write->values[0] < kSafeValue, now_);
  if (const auto owed = owed_.find(target_); owed != owed_.end() && owed->second.first == request_.write)
    owed_.erase(owed);
  if (target_ == 0 || owed_.contains(target_)) check_point_is_whole();
  sent_half_ = write && ledger_.ends_inside_point(*request_.write, target_, *write);
  request_ends_ = busy_until_ = medium_.gateway_sends(transmission.frame, transmission.serial, now_);
  last_frame_ends_[target_] = busy_until_;
  pause_due_ = target_ != 0 ? timing.pause_after : setup().broadcast_delay;
  line_->sent(busy_until_);
  if (echoes_) note_genuine(transmission.frame);  // If it is taken for a reply, the ledger will know.
}

// Only a line that has lost its port, or is never silent, cannot go on.
void Wire::check_point_is_whole() {
  const std::uint64_t jams = line_->status(now_).counters.jams;
  std::erase_if(owed_, [&](const auto& owed) { return owed.second.second != jams; });
  if (!owed_.empty()) throw Violation{"a point was left half written"};
}

void Wire::watch(const Traffic& traffic) {
  check_genuine(traffic);
  follow_repeater(traffic);
  if (traffic.heard != Heard::Kind::reply || !std::exchange(sent_half_, false)) return;
  const auto ascii = parse_ascii_frame(traffic.bytes);
  const ByteView binary = host_ ? tcp_pdu(traffic.bytes) : rtu_pdu(traffic.bytes);
  if (!is_exception(ascii ? ByteView{ascii->pdu} : binary))
    owed_[target_] = {request_.write, line_->status(now_).counters.jams};
}

void Wire::check_silence(const Timing& timing) const {
  if (!is_plugged_) throw Violation{"a frame was sent to a missing port"};
  if (medium_.has_audible_talker(now_)) throw Violation{"a frame was sent into a talker"};
  if (now_ - busy_until_ < std::max(timing.frame_gap, pause_due_)) throw Violation{"a gap was too short"};
  if (target_ != 0 && last_frame_ends_.contains(target_) && now_ - last_frame_ends_.at(target_) < timing.min_interval)
    throw Violation{"min_interval was not kept"};
}

void Wire::hand_over_request() {
  request_ends_ = kNever;
  if (host_ ? !host_->take_request(now_) : !medium_.is_request_intact()) return;
  for (auto& [address, instrument] : instruments_) {
    if (address == target_ || (target_ == 0 && instrument.device().protocol != "text")) instrument.hear(request_, now_);
  }
}

void Wire::hang_up() {
  ++connection_;
  if (line_ == nullptr) return;
  if (setup().is_remote && dice_.percent(70)) return line_->port_closed(now_);
  owed_.clear();
  line_->port_lost("unplugged", now_);
}

void Wire::reply(Instrument& instrument, Pdu answer) {
  const Device& device = instrument.device();
  if (host_) {
    const Instrument::Task& task = instrument.answered();
    // Without ids it may be a plain bridge, which gives a late reply to whoever is connected by then.
    if (task.connection != connection_ && !setup().takes_any_id) return;
    return host_->reply({task.transaction, Unit{number(device.address)}, std::move(answer)}, instrument.draws_fault(),
                        is_calm_, now_);
  }
  const auto framed = [&](Address sender) { return note_genuine(reply_frame(device, sender, answer)); };
  Bytes bytes = framed(device.address);
  switch (instrument.draws_fault() ? dice_.between(1, 6) : 0) {
    case 1:
      bytes.resize(static_cast<std::size_t>(dice_.between(1, static_cast<int>(bytes.size()) - 1)));
      break;
    case 2:
      bytes[static_cast<std::size_t>(dice_.between(0, static_cast<int>(bytes.size()) - 1))] ^=
          low_byte(1 << dice_.between(0, 7));
      break;
    case 3:
      bytes.insert(bytes.begin(), noise(1)[0]);
      break;
    case 4:
      append(bytes, noise(dice_.between(1, 3)));
      break;
    case 5:
      bytes = framed(Address{99});
      break;
    case 6:
      answer = answer[0] <= function::read_input ? read_answer(static_cast<Table>(answer[0]), Words(9, 0xFFFF))
                                                 : Pdu{answer[0], 0xFF, 0xFF, 0, 1};
      bytes = framed(device.address);
      break;
    default:
      break;
  }
  const Time end = medium_.other_sends(bytes, device.serial, now_);
  instrument.speaks_until(end);
  if (number(device.address) != repeater_.address) return;
  repeater_.copy = std::move(bytes);
  repeater_.due = end + repeater_.delay;
}

void Wire::repeat_reply() {
  const Time original_ended = std::exchange(repeater_.due, kNever) - repeater_.delay;
  const Instrument& behind = instrument(repeater_.address);
  if (!repeater_.is_noticed && (is_calm_ || !behind.is_idle() || last_frame_ends_[repeater_.address] > original_ended))
    return;
  repeater_.sent = medium_.other_sends(repeater_.copy, behind.device().serial, now_);
}

void Wire::follow_repeater(const Traffic& traffic) {
  const bool is_its = traffic.device != nullptr && number(traffic.device->address) == repeater_.address;
  if (is_its && traffic.heard == Heard::Kind::repeated) repeater_.is_noticed = true;
  if (is_its && !traffic.heard && !repeater_.is_noticed && now_ < repeater_.sent + 50ms) throw FirstCopyFooled{};
}

const Bytes& Wire::note_genuine(Bytes frame) {
  if (genuine_.size() == 64) genuine_.pop_front();
  return genuine_.emplace_back(std::move(frame));
}

void Wire::check_genuine(const Traffic& traffic) const {
  if (host_) return;
  if (traffic.heard != Heard::Kind::reply && traffic.heard != Heard::Kind::late) return;
  const auto frame = checked_frame(copy_of(traffic.bytes));
  if (!frame) throw Violation{"wrong answer: a damaged frame was taken for a reply"};
  if (std::find(genuine_.rbegin(), genuine_.rend(), *frame) == genuine_.rend()) throw ChecksumFooled{};
}

void Wire::disturb() {
  next_disturbance_ = now_ + dice_.up_to(20s);
  if (!std::exchange(is_plugged_, true)) return plug_in();
  if (is_calm_) return;
  const int kind = dice_.between(0, 10);
  if (host_ && kind > 8) {
    host_->go_deaf();
  } else if (kind == 0 || (host_ && kind > 4)) {
    is_plugged_ = false;
    next_disturbance_ = now_ + dice_.up_to(300ms);
    hang_up();
  } else if (kind < 4) {
    std::next(instruments_.begin(), dice_.between(0, static_cast<int>(instruments_.size()) - 1))
        ->second.switch_off(now_, now_ + dice_.up_to(dice_.one_of({100, 3000, 3000, 40'000}) * 1ms));
  } else if (kind == 4) {
    const Time until = now_ + dice_.up_to(10s);
    for (auto& [address, instrument] : instruments_) instrument.switch_off(now_, until + dice_.up_to(2s));
  } else {
    const Bytes bytes = noise(kind == 5 ? 2000 : dice_.between(1, 20));
    noise_until_ = std::max(noise_until_, medium_.other_sends(bytes, setup().serial, now_));
  }
}

Bytes Wire::noise(int count) {
  Bytes bytes(static_cast<std::size_t>(count));
  for (std::uint8_t& byte : bytes) byte = low_byte(dice_.between(0, 255));
  return bytes;
}

}  // namespace rtugate::simulation
