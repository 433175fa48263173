#pragma once

#include "config/config.h"
#include "yaml/value.h"

namespace rtugate {

/// The listeners, lines and virtual units must have been read.
void read_clients(const Value& value, Config& config);

}  // namespace rtugate
