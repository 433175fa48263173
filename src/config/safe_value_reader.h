#pragma once

#include "config/config.h"
#include "yaml/value.h"

namespace rtugate {

/// One entry of a watchdog's `write`. What it names in a virtual unit is traced to the device.
std::optional<std::pair<DeviceRef, SafeValue>> read_safe_value(const Value& entry, const Config& config);

}  // namespace rtugate
