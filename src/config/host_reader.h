#pragma once

#include "config/config.h"
#include "yaml/value.h"

namespace rtugate {

/// `host` and its keys, in place of `port`. Reports a host that `config` has already.
PortSetup read_host(Section& keys, const Config& config);

/// Settles whether a line of a host speaks Modbus TCP or passes raw bytes, and reports the keys that do not fit that.
/// Its devices must have been read.
void settle_host_line(Section& keys, LineConfig& line);

}  // namespace rtugate
