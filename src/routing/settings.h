#pragma once

#include <bitset>
#include <optional>
#include <vector>

#include "polling/settings.h"
#include "routing/watchdogs/setup.h"
#include "virtual/settings.h"

namespace rtugate {

/// What stands between the ways in and the lines.
struct RoutingSettings {
  std::vector<VirtualUnit> virtual_units;
  std::vector<DevicePoll> device_polls;
  std::optional<Unit> diagnostics_unit;
  std::vector<WatchdogSetup> watchdogs;
  Duration max_wait = 3s;
  /// Every write goes to the log too.
  bool logs_writes = false;

  /// The virtual units and the diagnostics unit, which a line that takes the rest yields to.
  std::bitset<256> units_in_memory() const;
  /// Those of the devices and those of the blocks.
  Polls polls() const;
};

}  // namespace rtugate
