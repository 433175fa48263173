#include "simulator/instrument.h"

#include <cmath>
#include <numbers>

namespace rtugate::simulator {

double wave(Time now, double middle, double swing, Duration period) {
  return middle +
         swing * std::sin(2 * std::numbers::pi * in_seconds(now.time_since_epoch() % period) / in_seconds(period));
}

}  // namespace rtugate::simulator
