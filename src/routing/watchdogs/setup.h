#pragma once

#include "routing/rights.h"
#include "transport/line_config.h"

namespace rtugate {

/// One value that a watchdog writes.
struct SafeValue {
  Range place;
  /// Empty if the device's decimal point has to be read first.
  Words words;
  /// For that case: the point's name in the device's profile, and its value as the user wrote it.
  std::string point, text;

  bool operator==(const SafeValue&) const = default;
};

struct WatchdogSetup {
  std::string name;
  Who who;
  Duration silent_for{};
  /// How long the client may take for its first request. Nothing for any time.
  std::optional<Duration> first_within;
  std::vector<std::pair<DeviceRef, SafeValue>> writes;
  std::vector<DeviceRef> cut_off;
};

}  // namespace rtugate
