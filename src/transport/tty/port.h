#pragma once

#include <limits>
#include <memory>
#include <optional>
#include <vector>

#include "base/result.h"
#include "base/serial_settings.h"
#include "transport/setup.h"
#include "transport/tty/direction.h"
#include "transport/tty/kernel.h"
#include "transport/tty/open_watch.h"

namespace rtugate {

class Terminal;

/// An open tty, held exclusively, and left as it was found. After any failure it is of no further use.
class Port {
 public:
  /// Refuses a port that cannot do every one of `settings`, and leaves it at the last of them.
  static Result<std::unique_ptr<Port>> open(const PortSetup& setup, const std::vector<SerialSettings>& settings,
                                            bool echo, Kernel& kernel = linux_kernel());
  ~Port();

  int descriptor() const { return tty_.get(); }
  bool takes_wire_time() const { return !is_pseudo_; }
  /// The most received bytes that are handed over at once.
  std::size_t burst() const { return uart_.burst; }
  /// How long the last byte of a burst may be held back after it has come in, at the slowest rate in use.
  Duration latency() const { return uart_.delay + from_seconds(static_cast<double>(uart_.idle_bits) / slowest_baud_); }

  const PortSetup& setup() const { return setup_; }
  const Uart& uart() const { return uart_; }
  /// Whether a character with bad parity is caught, by the driver or here.
  bool checks_parity(const CharacterFormat& format) const;

  /// Call `note_openings` when it is readable, before the next `read`.
  int open_watch_descriptor() const { return open_watch_.value().descriptor(); }
  void note_openings();
  /// It failed because another program opened it or changed its settings.
  bool was_disturbed() const { return was_disturbed_; }

  /// What has come in, perhaps nothing. Never waits.
  Result<ByteView> read(std::span<std::uint8_t> buffer);
  /// Returns when the last bit has left the wire, or will have.
  Result<Time> transmit(ByteView frame, const SerialSettings& serial);

 private:
  struct Delays {
    Duration before, after;
  };

  Port(PortSetup setup, Kernel& kernel, int descriptor);

  void keep_off_the_line();
  std::optional<Failure> claim();
  std::optional<Failure> find_earlier_holder();
  std::optional<Failure> reopen();
  std::optional<Failure> leave_rs485_mode();
  std::optional<Failure> take_direction(bool echo);
  bool has_software_parity(const CharacterFormat& format) const;
  std::optional<Failure> apply(const SerialSettings& serial);
  std::optional<Failure> check_undisturbed();
  Result<Time> write_unswitched(ByteView frame, const SerialSettings& serial);
  Result<Time> write_switched(ByteView frame, const SerialSettings& serial);
  Result<Time> write_driven(ByteView frame, const SerialSettings& serial);
  std::optional<Failure> wait_until_empty(Time earliest, Time latest);
  std::optional<Failure> write_whole(ByteView frame);
  Failure lost(int error) const;

  PortSetup setup_;
  Kernel& kernel_;
  Handle tty_;
  std::unique_ptr<DriverPin> pin_;
  bool is_pseudo_;
  Uart uart_;
  int slowest_baud_ = std::numeric_limits<int>::max();
  /// Null until the port is ours.
  std::unique_ptr<Terminal> terminal_;
  /// Set while the kernel switches direction.
  std::optional<Delays> kernel_delays_;
  std::optional<SerialSettings> applied_;
  Parity software_parity_ = Parity::none;
  Time last_bit_ = kLongAgo;
  std::optional<OpenWatch> open_watch_;
  Time next_check_;
  bool was_disturbed_ = false;
};

}  // namespace rtugate
