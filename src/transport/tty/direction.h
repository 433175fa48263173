#pragma once

#include <memory>
#include <optional>

#include "base/result.h"
#include "transport/setup.h"
#include "transport/tty/kernel.h"

namespace rtugate {

/// Has the kernel switch RTS around each frame, and checks that it took every setting.
std::optional<Failure> enable_kernel_rs485(const Handle& tty, const PortSetup& setup, bool echo);
std::optional<Failure> disable_kernel_rs485(const Handle& tty, const PortSetup& setup);

/// The pin that turns an RS-485 driver on, where the gateway has to switch it. A driver that is left on blocks
/// the whole line, so it is off from the start and is turned off at the end.
class DriverPin {
 public:
  /// `tty` must outlive it.
  static Result<std::unique_ptr<DriverPin>> open(const PortSetup& setup, const Handle& tty, Kernel& kernel);
  ~DriverPin();

  /// 0, or minus the error number. Safe in a signal handler.
  int drive(bool on) const;

  /// Turns every pin off before a crash or the watchdog's signal ends the process.
  static void release_all_on_fatal_signals();

 private:
  DriverPin(const Handle& tty, bool active_high) : tty_(tty), active_high_(active_high) {}

  const Handle& tty_;
  bool active_high_;
  /// Without it, the pin is the tty's RTS.
  std::optional<Handle> gpio_;
};

}  // namespace rtugate
