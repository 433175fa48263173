#pragma once

#include "drivers/protocols.h"

namespace rtugate {

/// Runs the commands or follows the stream that a device's profile describes.
Protocol text_protocol();

/// A write to every instrument like `device`, whose profile has a broadcast address. `delay` follows each frame.
Plan text_broadcast_plan(Device device, ByteView request, Duration delay);

}  // namespace rtugate
