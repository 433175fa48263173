#pragma once

#include <string>
#include <vector>

#include "drivers/driver.h"

namespace rtugate {

/// What the logic of one line needs from the configuration.
struct LineSetup {
  std::string name;
  /// The line's own settings and protocol, in which broadcasts go out.
  SerialSettings serial;
  std::string protocol = "modbus-rtu";
  Timing timing;
  bool echo = false;
  bool broadcast = false;
  Duration broadcast_delay = 100ms;
  std::vector<Device> devices;

  bool operator==(const LineSetup&) const = default;
};

}  // namespace rtugate
