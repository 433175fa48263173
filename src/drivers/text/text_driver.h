#pragma once

#include "drivers/protocols.h"

namespace rtugate {

/// Runs the commands or follows the stream that a device's profile describes.
Protocol text_protocol();

}  // namespace rtugate
