#pragma once

#include "config/config.h"
#include "yaml/value.h"

namespace rtugate {

/// `port` and the keys of its direction. Reports a port that `config` has already.
PortSetup read_port(Section& keys, const Config& config);

}  // namespace rtugate
