#include "simulation/wire.h"

#include <algorithm>

#include "modbus/ascii.h"
#include "modbus/rtu.h"

namespace rtugate::simulation {

Wire::Wire(const LineSetup& setup, bool echoes, const Time& now, Dice& dice, Ledger& ledger)
    : now_(now),
      dice_(dice),
      ledger_(ledger),
      echoes_(echoes),
      line_(setup,
            [this](const Traffic& traffic) {
              if (traffic.heard != Heard::Kind::reply) return;
              // A flipped bit can turn a hex digit into lower case, which changes nothing.
              const auto ascii = parse_ascii_frame(traffic.bytes);
              const Bytes frame = ascii ? ascii_frame(ascii->address, ascii->pdu) : traffic.bytes;
              if (std::count(genuine_.begin(), genuine_.end(), frame) > 0) return;
              if (!ascii && !is_rtu_frame(frame))
                throw Violation{"wrong answer: a damaged frame was taken for a reply"};
              throw ChecksumFooled{};
            }),
      next_disturbance_(now + dice.up_to(20s)) {
  for (const Device& device : line_.setup().devices)
    instruments_.try_emplace(number(device.address), Instrument{&device, dice.one_of({0, 2, 10, 30})});
  line_.port_opened(now_, true);
}

std::vector<Answer> Wire::submit(Request request) {
  line_.submit(std::move(request), now_);
  return line_.take_answers();
}

Time Wire::next_event() const {
  return std::min({line_.next_wake(now_), next_disturbance_, arrivals_.empty() ? kNever : arrivals_.begin()->first});
}

std::vector<Answer> Wire::step() {
  if (now_ >= next_disturbance_) disturb();
  for (; !arrivals_.empty() && arrivals_.begin()->first <= now_; arrivals_.erase(arrivals_.begin())) {
    if (!is_plugged_) continue;
    busy_until_ = std::max(busy_until_, now_);
    line_.hear(arrivals_.begin()->second, now_);
  }
  if (const auto transmission = line_.advance(now_)) send(*transmission);
  line_.take_notices();
  return line_.take_answers();
}

void Wire::send(const Transmission& transmission) {
  const Bytes& frame = transmission.frame;
  const auto [address, request] =
      parse_ascii_frame(frame).value_or(AsciiContent{Address{frame[0]}, copy_of(rtu_pdu(frame))});
  Instrument* target = address == Address{0} ? nullptr : &instruments_.at(number(address));
  check_silence(target);
  if (const auto write = parse_write(request)) {
    Ledger::WriteRecord& record = ledger_.write(write->values[0]);
    if (++record.frames > 1) throw Violation{"a write was sent twice"};
    if (record.is_forbidden) throw Violation{"a write was sent after its answer, or after its client was gone"};
  }
  busy_until_ = now_ + transmission.serial.wire_time(frame.size());
  pause_due_ = target != nullptr ? target->device->timing.pause_after : setup().broadcast_delay;
  line_.sent(busy_until_);
  if (echoes_) {
    arrivals_.emplace(busy_until_, frame);
    genuine_.push_back(frame);  // If it is taken for a reply, the ledger will know.
  }
  for (auto& [each, instrument] : instruments_) {
    if (target != nullptr && target != &instrument) continue;
    if (target != nullptr) instrument.last_frame_end = busy_until_;
    ++instrument.frames;
    if (now_ < instrument.dead_until || dice_.percent(instrument.fault_percent / 4)) continue;
    const Pdu answer = obey(each, request);
    if (target != nullptr && !answer.empty()) reply(instrument, answer);
  }
}

void Wire::check_silence(const Instrument* target) const {
  if (!is_plugged_) throw Violation{"a frame was sent to a missing port"};
  const Timing& timing = target != nullptr ? target->device->timing : setup().timing;
  if (now_ - busy_until_ < std::max(timing.frame_gap, pause_due_)) throw Violation{"a gap was too short"};
  if (target != nullptr && now_ - target->last_frame_end < timing.min_interval)
    throw Violation{"min_interval was not kept"};
}

// Reads from 100 up are ignored, and reads from 50 up refused.
Pdu Wire::obey(int device, const Pdu& request) {
  if (const auto write = parse_write(request)) {
    ledger_.execute(device, write->range.first, write->values[0], now_);
    return write_answer(request).value();
  }
  const Range range = parse_read(request).value();
  if (range.first >= 50) return range.first >= 100 ? Pdu{} : exception_for(request, Exception::illegal_address);
  Words values;
  for (int each = range.first; each < range.end(); ++each)
    values.push_back(ledger_.sample(device, range.table, each, now_));
  return read_answer(range.table, values);
}

void Wire::reply(Instrument& instrument, Pdu answer) {
  const Device& device = *instrument.device;
  const auto framed = [&](Address address) {
    genuine_.push_back(device.protocol == "modbus-ascii" ? ascii_frame(address, answer) : rtu_frame(address, answer));
    while (genuine_.size() > 64) genuine_.pop_front();
    return genuine_.back();
  };
  const Duration timeout = device.timing.response_timeout;
  Time start = busy_until_ + dice_.up_to(timeout / 4);
  Bytes bytes = framed(device.address);
  switch (dice_.percent(instrument.fault_percent) ? dice_.between(1, 8) : 0) {
    case 1:
    case 2:
      start = busy_until_ + timeout + dice_.up_to(timeout);
      break;
    case 3:
      bytes.resize(static_cast<std::size_t>(dice_.between(1, static_cast<int>(bytes.size()) - 1)));
      break;
    case 4:
      bytes[static_cast<std::size_t>(dice_.between(0, static_cast<int>(bytes.size()) - 1))] ^=
          low_byte(1 << dice_.between(0, 7));
      break;
    case 5:
      bytes.insert(bytes.begin(), noise(1)[0]);
      break;
    case 6:
      append(bytes, noise(dice_.between(1, 3)));
      break;
    case 7:
      bytes = framed(Address{99});
      break;
    case 8:
      answer = answer[0] <= function::read_input ? read_answer(static_cast<Table>(answer[0]), Words(9, 0xFFFF))
                                                 : Pdu{answer[0], 0xFF, 0xFF, 0, 1};
      bytes = framed(device.address);
      break;
    default:
      break;
  }
  schedule(bytes, start, device.serial);
}

void Wire::schedule(const Bytes& bytes, Time start, const SerialSettings& serial) {
  const auto burst = static_cast<std::size_t>(dice_.one_of({1, 8, 64, 64}));
  const Duration pause = burst == 8 && dice_.percent(20) ? 16ms : 0ms;
  for (std::size_t first = 0; first < bytes.size(); first += burst, start += pause) {
    const ByteView part = ByteView{bytes}.subspan(first, std::min(burst, bytes.size() - first));
    start += serial.wire_time(part.size());
    arrivals_.emplace(start, copy_of(part));
  }
}

void Wire::disturb() {
  next_disturbance_ = now_ + dice_.up_to(20s);
  if (!std::exchange(is_plugged_, true)) return line_.port_opened(now_, true);
  const int kind = dice_.between(0, 9);
  if (kind == 0) {
    is_plugged_ = false;
    next_disturbance_ = now_ + dice_.up_to(300ms);
    line_.port_lost("unplugged", now_);
  } else if (kind < 4) {
    std::next(instruments_.begin(), dice_.between(0, static_cast<int>(instruments_.size()) - 1))->second.dead_until =
        now_ + dice_.up_to(3s);
  } else {
    schedule(noise(kind == 4 ? 2000 : dice_.between(1, 20)), now_, setup().serial);
  }
}

Bytes Wire::noise(int count) {
  Bytes bytes(static_cast<std::size_t>(count));
  for (std::uint8_t& byte : bytes) byte = low_byte(dice_.between(0, 255));
  return bytes;
}

}  // namespace rtugate::simulation
