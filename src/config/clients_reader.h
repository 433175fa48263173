#pragma once

#include "config/config.h"
#include "yaml/value.h"

namespace rtugate {

/// `from` and `role`, of which at least one must be there.
Who read_who(Section& keys);

/// The listeners, lines and virtual units must have been read.
void read_clients(const Value& value, Config& config);

}  // namespace rtugate
