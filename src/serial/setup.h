#pragma once

#include <string>

#include "base/time.h"

namespace rtugate {

/// Who switches the RS-485 transceiver between sending and listening.
enum class Direction { automatic, kernel, rts, gpio };

struct PortSetup {
  std::string path;
  Direction direction = Direction::automatic;
  /// The pin is high, or RTS asserted, while sending.
  bool active_high = true;
  /// How long the driver is on before the first bit and after the last.
  Duration before_send{}, after_send{};
  /// A label; if empty, the Raspberry Pi's own controller.
  std::string gpio_chip;
  int gpio_pin = 0;
  /// For SCHED_FIFO; 0 for ordinary scheduling.
  int realtime_priority = 0;

  bool operator==(const PortSetup&) const = default;
};

}  // namespace rtugate
