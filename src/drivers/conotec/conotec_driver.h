#pragma once

#include "drivers/protocols.h"

namespace rtugate {

/// Shows a Conotec controller in float mode, where every register is a float on the wire, as integer mode would.
Protocol conotec_float_protocol();

}  // namespace rtugate
