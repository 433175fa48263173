#pragma once

#include "drivers/protocols.h"

namespace rtugate {

/// Shimaden's standard protocol, as on the FP93: up to ten words read, or one written, in each frame.
Protocol shimaden_protocol();

}  // namespace rtugate
