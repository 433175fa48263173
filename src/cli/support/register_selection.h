#pragma once

#include "cli/commands.h"

namespace rtugate {

/// What `read` and `write` are aimed at.
struct Selection {
  Unit unit{};
  Range range;
  /// How to take plain addresses; nothing for bare registers.
  std::optional<Encoding> encoding;
  /// Null for plain addresses and for a whole device. It lives in the configuration.
  const Point* point = nullptr;
  const Profile* profile = nullptr;
  const Device* device = nullptr;
  /// The gateway may answer reads of that device from memory.
  bool is_remembered = false;
  /// The line that the unit is on, if that is known.
  std::string line;
  /// The words that were left over: the values to write.
  Strings values;
  /// Of a device with a profile, such as `unit 10 (scale)`.
  std::string label;

  bool is_whole_device() const { return profile != nullptr && point == nullptr; }
};

/// Whether the words name a point or a whole device, which only a configuration can resolve.
bool names_a_point(const AccessOptions& options);
Result<Selection> resolve_selection(const AccessOptions& options, const Config* config);

/// The Modbus TCP listener at which a client on this machine reaches `line`, or any line if that is empty.
Result<Endpoint> gateway_endpoint(const std::string& given, const Config* config, const std::string& line);

/// False if that listener would take the unit to another line.
bool is_on_line(const Config& config, Unit unit, const std::string& line);

}  // namespace rtugate
