#pragma once

#include "drivers/driver.h"

namespace rtugate {

/// Follows an instrument that talks unasked, and answers from its latest frame.
std::unique_ptr<Driver> make_text_stream(const Device& device);

}  // namespace rtugate
