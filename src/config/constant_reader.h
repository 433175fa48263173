#pragma once

#include "virtual/settings.h"
#include "yaml/value.h"

namespace rtugate {

/// Fills a block that has `value`, but for its name and address. False if it has no value that can be served.
bool read_constant(Section& keys, Block& block);

}  // namespace rtugate
