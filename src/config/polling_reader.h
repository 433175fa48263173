#pragma once

#include "config/lines_reader.h"

namespace rtugate {

/// The `poll` key of a device that has been added to `config` or is about to be.
std::vector<DevicePoll> read_device_polls(const Value& value, const Value& merge, DeviceRef ref, const Device& device);

/// Reads `virtual_units` and `diagnostics_unit`. The lines must have been read.
void read_memory_units(Section& top, UnitClaims& claims, Config& config);

}  // namespace rtugate
