#pragma once

#include "config/config.h"
#include "routing/write_description.h"
#include "yaml/value.h"

// How one part of the configuration names a device or a point of another. Each reports what it cannot find.

namespace rtugate {

/// The device behind `unit`, which stands at `where`. `line` may be absent.
std::optional<DeviceRef> find_device(int unit, const Value& where, const Value& line, const Config& config,
                                     const std::bitset<256>& in_memory);

/// Null if the device has no point of that name.
const Point* find_point(const Value& name, const Device& device);

struct FoundValue {
  NamedValue value;
  Unit unit;
  /// Empty for a virtual unit.
  std::string line;
};

/// By a name such as `kiln.sv`, in a device or a virtual unit.
std::optional<FoundValue> find_named_value(const Value& name, const Config& config);

}  // namespace rtugate
