#pragma once

#include "config/config.h"
#include "yaml/value.h"

namespace rtugate {

/// Call when the lines and the units in memory have been read.
void read_masters(const Value& value, Config& config);

}  // namespace rtugate
