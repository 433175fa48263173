#pragma once

#include <map>
#include <optional>
#include <vector>

#include "transport/line_config.h"

namespace rtugate {

/// Something to read from a device again and again.
struct DevicePoll {
  DeviceRef device;
  /// Nothing for whatever clients ask for.
  std::optional<Range> range;
  Duration period{}, max_age{};
  /// What clients ask for is polled in as few frames as can be.
  bool merges = false;
  /// It feeds a virtual unit. Otherwise it lets the device's own unit be answered from memory.
  bool is_for_block = false;
  /// It is a value with flags or an exponent, or one of those, so it is read in one job with the others of its kind and
  /// period.
  bool is_tied = false;
};

using Polls = std::map<DeviceRef, std::vector<DevicePoll>>;

}  // namespace rtugate
