#pragma once

#include "drivers/protocols.h"

namespace rtugate {

/// The TAIE FY series' own protocol: one register in each frame of seven bytes.
Protocol taie_protocol();

}  // namespace rtugate
