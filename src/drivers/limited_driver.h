#pragma once

#include "drivers/protocols.h"

namespace rtugate {

/// Fits requests to an instrument: checks writes against the profile's points, and splits what is too large for
/// the protocol or the instrument.
std::unique_ptr<Driver> with_limits(std::unique_ptr<Driver> driver, const Device& device);

}  // namespace rtugate
