#pragma once

#include "transport/line_config.h"
#include "yaml/value.h"

namespace rtugate {

/// Reads `listen_only`, and reports the line's keys that do not go with it. Its devices are not read yet.
void read_listening(Section& keys, LineConfig& line);

/// The same for one device of such a line. `keys` is null for one that is passed through.
void settle_overheard(Section* keys, Device& device, const LineSetup& line);

}  // namespace rtugate
