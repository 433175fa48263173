#pragma once

#include "drivers/driver.h"

namespace rtugate {

/// Follows an instrument that talks unasked, and answers each point from the latest frame that had it.
std::unique_ptr<Driver> make_text_stream(const Device& device);

}  // namespace rtugate
