#pragma once

#include "config/config.h"
#include "yaml/value.h"

namespace rtugate {

/// Reads `server`. Returns the `line` values of the listeners, to be checked once the lines are known.
std::vector<Value> read_server(Section& top, Config& config);

/// The listeners must have been read.
void read_http(const Value& value, Config& config);

}  // namespace rtugate
