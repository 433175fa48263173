#include "simulator/instrument.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace rtugate::simulator {

Talker in_turn(std::vector<Bytes> frames, Duration period, const SerialSettings& serial) {
  for (const Bytes& frame : frames) period = std::max<Duration>(period, serial.wire_time(frame.size() + 4) + 5ms);
  return {[frames = std::move(frames), next = std::size_t{0}](Time) mutable { return frames[next++ % frames.size()]; },
          period};
}

double wave(Time now, double middle, double swing, Duration period) {
  return middle +
         swing * std::sin(2 * std::numbers::pi * in_seconds(now.time_since_epoch() % period) / in_seconds(period));
}

}  // namespace rtugate::simulator
