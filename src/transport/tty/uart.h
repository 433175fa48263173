#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>

#include "base/time.h"

namespace rtugate {

/// What sysfs says of a tty.
struct TtyDriver {
  /// Such as `ftdi_sio`; empty if it cannot be told.
  std::string name;
  bool is_usb = false;
  /// An FTDI adapter's, as it is set now.
  std::optional<Duration> latency_timer;
};

/// `folder` is the tty's own, such as `/sys/dev/char/188:0`.
TtyDriver driver_in_sysfs(const std::filesystem::path& folder);

/// What a UART or a USB adapter can do, together with its Linux driver.
struct Uart {
  bool makes_parity = true;
  /// A character with bad parity always arrives marked.
  bool reports_parity = true;
  /// Its line status shows when the last bit has left.
  bool reports_end = true;
  /// The most bytes that it collects before it hands them over.
  std::size_t burst = 1;
  /// It hands over fewer once the line has been idle for `idle_bits`, and then within `delay`.
  int idle_bits = 0;
  Duration delay{};
};

/// Assumes the worst of a driver that it does not know.
Uart uart_behind(const TtyDriver& driver);

}  // namespace rtugate
