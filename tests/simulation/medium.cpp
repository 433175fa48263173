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
  return on_wire_.emplace_back(signal);
}

Time Medium::gateway_sends(const Bytes& frame, const SerialSettings& serial, Time now) {
  request_ = put(frame, serial, now, true);
  if (echoes_) deliveries_.emplace(request_->end, Burst{request_, 0, frame.size()});
  return request_->end;
}

Time Medium::other_sends(const Bytes& bytes, const SerialSettings& serial, Time now) {
  const auto signal = put(bytes, serial, now, false);
  const auto burst = static_cast<std::size_t>(dice_.one_of({1, 8, 64, 64}));
  const Duration latency = burst == 8 && bytes.size() < 64 && dice_.percent(20) ? 16ms : 0ms;
  for (std::size_t first = 0; first < bytes.size(); first += burst) {
    const std::size_t count = std::min(burst, bytes.size() - first);
    const Time at = std::max(now + serial.wire_time(first + count) + (first > 0 ? latency : 0ms), held_until_);
    if (latency > 0ms) held_until_ = at;
    deliveries_.emplace(at, Burst{signal, first, count});
  }
  return signal->end;
}

Bytes Medium::deliver() {
  const Burst burst = std::move(deliveries_.extract(deliveries_.begin()).mapped());
  const Signal& signal = *burst.signal;
  if (signal.rivals.empty()) return copy_of(ByteView{signal.bytes}.subspan(burst.first, burst.count));
  Bytes heard;
  for (std::size_t n = burst.first; n < burst.first + burst.count; ++n) {
    const Time start = signal.start + signal.serial.wire_time(n);
    const Time end = signal.start + signal.serial.wire_time(n + 1);
    bool is_hit = false;
    bool is_hidden = false;
    for (const Span& rival : signal.rivals) {
      if (rival.end <= start || rival.start >= end) continue;
      is_hit = true;
      is_hidden |= rival.hides;
    }
    if (!is_hidden) heard.push_back(low_byte(signal.bytes[n] ^ (is_hit ? dice_.between(1, 255) : 0)));
  }
  return heard;
}

}  // namespace rtugate::simulation
