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
  /// Its Modbus TCP device does not echo the transaction id.
  bool takes_any_id = false;
  /// Another master owns the line, and nothing is ever sent.
  bool listen_only = false;
  /// It is reached over TCP.
  bool is_remote = false;
  /// With `listen_only`: what the other master writes is served too.
  bool serve_writes = false;

  bool is_modbus_tcp() const { return protocol == "modbus-tcp"; }
  /// Whether a late reply cannot be taken for another.
  bool replies_name_request() const { return is_modbus_tcp() && !takes_any_id; }
  bool is_stream() const { return !devices.empty() && devices[0].is_talker(); }

  bool operator==(const LineSetup&) const = default;
};

/// Such as `9600 8N1`.
inline std::string settings_text(const LineSetup& line) {
  return line.is_modbus_tcp() ? "Modbus TCP" : to_string(line.serial);
}

}  // namespace rtugate
