#pragma once

#include <limits>
#include <memory>
#include <optional>
#include <vector>

#include "base/result.h"
#include "base/serial_settings.h"
#include "serial/direction.h"
#include "serial/kernel.h"
#include "serial/setup.h"

namespace rtugate {

/// An open tty, held exclusively. After any failure it is of no further use.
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

  /// What has come in, perhaps nothing. Never waits.
  Result<ByteView> read(std::span<std::uint8_t> buffer);
  /// Returns when the last bit has left the wire, or will have.
  Result<Time> transmit(ByteView frame, const SerialSettings& serial);

 private:
  Port(PortSetup setup, Kernel& kernel, int descriptor);

  std::optional<Failure> claim();
  std::optional<Failure> apply(const SerialSettings& serial);
  std::optional<Failure> take_direction(bool echo);
  Result<Time> write_driven(ByteView frame, const SerialSettings& serial);
  std::optional<Failure> write_whole(ByteView frame);
  void ask_for_low_latency();
  Failure lost(int error) const;

  PortSetup setup_;
  Kernel& kernel_;
  Handle tty_;
  std::unique_ptr<DriverPin> pin_;
  bool is_pseudo_;
  Uart uart_;
  int slowest_baud_ = std::numeric_limits<int>::max();
  bool is_claimed_ = false;
  std::optional<SerialSettings> applied_;
};

}  // namespace rtugate
