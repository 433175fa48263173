#include "simulation/medium.h"

#include <algorithm>

namespace rtugate::simulation {

std::shared_ptr<Medium::Signal> Medium::put(const Bytes& bytes, const SerialSettings& serial, Time now,
                                            bool is_gateway) {
  std::erase_if(on_wire_, [&](const auto& signal) { return signal->end <= now; });
  const auto signal = std::make_shared<Signal>(Signal{bytes, serial, now, now + serial.wire_time(bytes.size())});
  for (const auto& earlier : on_wire_) {
    earlier->rivals.push_back({signal->start, signal->end, is_gateway});
    signal->rivals.push_back({earlier->start, earlier->end, !is_gateway});
  }
  for (std::size_t n = 0; (echoes_ || !is_gateway) && n < bytes.size(); ++n)
    adapter_.receive({signal, n}, now + serial.wire_time(n + 1), serial);
  return on_wire_.emplace_back(signal);
}

Time Medium::gateway_sends(const Bytes& frame, const SerialSettings& serial, Time now) {
  request_ = put(frame, serial, now, true);
  return request_->end;
}

Time Medium::other_sends(const Bytes& bytes, const SerialSettings& serial, Time now) {
  return put(bytes, serial, now, false)->end;
}

bool Medium::has_audible_talker(Time now) const {
  const simulator::AdapterModel& model = adapter();
  return std::any_of(on_wire_.begin(), on_wire_.end(), [&](const auto& signal) {
    // The first burst may be a few bytes that only fill a packet, and pass for a glitch.
    const Duration unseen = signal->serial.wire_time(model.burst + 4) + model.timer + model.transfer;
    return signal->rivals.empty() && signal->start + unseen < now && now < signal->end;
  });
}

Bytes Medium::deliver() {
  Bytes heard;
  for (const auto& [carrier, n] : adapter_.hand_over()) {
    const Signal& signal = *carrier;
    const Time start = signal.start + signal.serial.wire_time(n);
    const Time end = signal.start + signal.serial.wire_time(n + 1);
    bool is_hit = false;
    bool is_hidden = false;
    for (const Span& rival : signal.rivals) {
      if (rival.end <= start || rival.start >= end) continue;
      is_hit = true;
      is_hidden |= rival.hides;
    }
    const bool is_marked = is_hit && adapter().reports_errors && dice_.percent(50);
    if (!is_hidden) heard.push_back(is_marked ? 0 : low_byte(signal.bytes[n] ^ (is_hit ? dice_.between(1, 255) : 0)));
  }
  return heard;
}

}  // namespace rtugate::simulation
