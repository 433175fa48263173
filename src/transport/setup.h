#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "base/time.h"

namespace rtugate {

/// Who switches the RS-485 transceiver between sending and listening.
enum class Direction { automatic, kernel, rts, gpio };

/// The other end of a line that is reached over TCP.
struct HostSetup {
  /// A name or an IP address.
  std::string name;
  std::uint16_t port = 502;
  /// How long it is left alone after connecting.
  Duration connect_delay{};
  std::optional<Duration> close_when_idle;

  bool operator==(const HostSetup&) const = default;
};

struct PortSetup {
  /// The tty, or for a host `NAME:PORT`.
  std::string path;
  Direction direction = Direction::automatic;
  /// While sending: for `gpio` the pin is high; for `rts` RTS is asserted, so a UART's pin is low; for `kernel` the
  /// driver has RTS_ON_SEND, so a PL011's pin is high.
  bool active_high = true;
  /// How long the driver is on before the first bit and after the last.
  Duration before_send{}, after_send{};
  /// A label; if empty, the Raspberry Pi's own controller.
  std::string gpio_chip;
  int gpio_pin = 0;
  /// For SCHED_FIFO; 0 for ordinary scheduling.
  int realtime_priority = 0;
  /// The gateway makes and checks the parity of 7-bit formats. If unset, it does where the driver cannot.
  std::optional<bool> software_parity;
  /// If set, there is no tty.
  std::optional<HostSetup> host;
  /// Not even opening it may disturb the line.
  bool listen_only = false;

  bool operator==(const PortSetup&) const = default;
};

}  // namespace rtugate
