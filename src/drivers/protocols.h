#pragma once

#include <memory>
#include <string>
#include <vector>

#include "drivers/driver.h"

namespace rtugate {

struct ProtocolOption {
  std::string name;
  /// The first is the default.
  Strings choices;
};

/// What the rest of the gateway needs to know about a wire protocol.
struct Protocol {
  std::string name;
  /// Protocols of one family share their addresses on a line.
  std::string family;
  /// Its frames are bytes that need 8 data bits, and not characters.
  bool is_binary = false;
  bool is_modbus = false;
  /// The profile to use when a device names none.
  std::string default_profile;
  TimingKeys timing;
  std::vector<ProtocolOption> options;
  /// What one request to the driver may hold; larger ones are split for it. 0 for no limit.
  int max_read = 0;
  int max_write = 0;
  std::unique_ptr<Driver> (*make)(const Device&) = nullptr;

  bool has_rtu_frames() const { return family == "rtu"; }
  bool has_modbus_frames() const { return is_modbus || has_rtu_frames(); }
};

template <typename Kind>
std::unique_ptr<Driver> make(const Device& device) {
  return std::make_unique<Kind>(device);
}

const std::vector<Protocol>& protocols();
Strings protocol_names();
/// Null for an unknown name.
const Protocol* find_protocol(std::string_view name);

/// The device's driver, behind its profile's checks and size limits.
std::unique_ptr<Driver> make_driver(const Device& device);

/// The most bits or registers that the device gives in one exchange.
int most_in_one_read(const Device& device, Table table);
/// The most that it takes in one.
int most_in_one_write(const Device& device, Table table);

/// Whether a broadcast on a line of these devices is a Modbus frame.
bool broadcasts_in_modbus(const std::vector<Device>& devices);
/// Whether they are all one kind of text instrument with a broadcast address, and listen with the line's settings.
bool broadcasts_in_text(const std::vector<Device>& devices, const SerialSettings& serial);

/// Equal for the units that lead to one and the same instrument on a line.
std::string station_key(const Device& device);

}  // namespace rtugate
