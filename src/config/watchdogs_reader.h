#pragma once

#include "config/config.h"
#include "yaml/value.h"

namespace rtugate {

/// The lines, virtual units, client rules and masters must have been read.
void read_watchdogs(const Value& value, Config& config);

}  // namespace rtugate
