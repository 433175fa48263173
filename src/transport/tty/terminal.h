#pragma once

#include <asm/termbits.h>
#include <linux/serial.h>

#include <optional>
#include <string>

#include "base/result.h"
#include "base/serial_settings.h"
#include "transport/tty/kernel.h"

namespace rtugate {

/// The kernel's settings for one tty, and what they were before.
class Terminal {
 public:
  /// Notes the present settings. `tty` must outlive it.
  explicit Terminal(const Handle& tty);

  /// Makes the tty raw. Returns 0, or minus the error number. `hang_up` has the kernel drop RTS on closing.
  int set(const SerialSettings& serial, bool hang_up);
  /// Whether the driver made something else of the last `set`.
  bool dropped_parity(const CharacterFormat& format) const;
  std::optional<Failure> shortfall(const std::string& path, const SerialSettings& wanted) const;
  /// By somebody else, since the last `set`.
  bool was_changed() const;

  /// FTDI adapters otherwise hold received bytes for 16 ms. Drivers that have no such setting refuse, harmlessly.
  void ask_for_low_latency();

  const serial_rs485& rs485_as_found() const { return found_rs485_; }

  /// `keep_rts` stops the kernel from dropping RTS on closing, whatever was set before.
  void restore_settings(bool keep_rts);
  void restore_driver_modes();

 private:
  int get(termios2& settings) const;
  bool set_low_latency(bool on) const;

  const Handle& tty_;
  termios2 found_{};
  serial_rs485 found_rs485_{};
  std::optional<termios2> ours_;
  bool raised_low_latency_ = false;
};

}  // namespace rtugate
