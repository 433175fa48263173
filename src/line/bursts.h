#pragma once

#include <algorithm>

#include "base/serial_settings.h"

namespace rtugate {

/// How a port hands bytes over: a UART when its FIFO has filled so far, a USB adapter in packets. A pause between two
/// bursts is no silence on the wire.
class Bursts {
 public:
  /// A USB packet at full speed. More in one read only means that the reader was late.
  static constexpr std::size_t kLargest = 64;

  /// `size` is what its driver is known to hand over at once, and `latency` how long it may hold bytes besides.
  explicit Bursts(std::size_t size = 1, Duration latency = {}) : size_(std::min(size, kLargest)), latency_(latency) {}

  void heard(std::size_t size) { size_ = std::clamp(size, size_, kLargest); }

  /// How long after a frame's last bit its last bytes may be handed over.
  Duration delay(const SerialSettings& serial) const {
    return latency_ + (size_ > 1 ? serial.wire_time(kIdleCharacters) : 0ms);
  }
  /// How long a busy line may seem silent.
  Duration longest_pause(const SerialSettings& serial) const { return delay(serial) + serial.wire_time(size_ - 1); }

 private:
  // A PL011 waits 32 bit times for more.
  static constexpr std::size_t kIdleCharacters = 4;

  std::size_t size_;
  Duration latency_;
};

}  // namespace rtugate
