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
  /// Another master owns the line, and nothing is ever sent.
  bool listen_only = false;
  /// It is reached over TCP.
  bool is_remote = false;

  bool is_modbus_tcp() const { return protocol == "modbus-tcp"; }

  bool operator==(const LineSetup&) const = default;
};

/// Such as `9600 8N1`.
inline std::string settings_text(const LineSetup& line) {
  return line.is_modbus_tcp() ? "Modbus TCP" : to_string(line.serial);
}

}  // namespace rtugate
