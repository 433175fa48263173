#pragma once

#include <optional>

#include "base/serial_settings.h"
#include "base/time.h"

namespace rtugate {

/// A duration as a user writes it: in time, or in characters of a baud rate not yet known.
struct Span {
  Duration time{};
  double characters = 0;

  Duration at(const SerialSettings& serial) const;
};

/// The timing keys that one line, profile or device sets.
struct TimingKeys {
  std::optional<Span> response_timeout, response_delay, frame_gap, pause_after, min_interval, byte_timeout, max_age;
  std::optional<int> retries;
  std::optional<bool> retry_writes, share_reads, strict;

  /// These keys, with the unset ones taken from `weaker`.
  TimingKeys over(const TimingKeys& weaker) const;
};

/// The timing that holds for one device.
struct Timing {
  Duration response_timeout{}, response_delay{}, frame_gap{}, pause_after{}, min_interval{}, byte_timeout{}, max_age{};
  int retries = 0;
  bool retry_writes = false;
  bool share_reads = true;
  bool strict = true;

  bool operator==(const Timing&) const = default;
};

/// Fills in the defaults and turns characters into time.
Timing resolve(const TimingKeys& keys, const SerialSettings& serial);

}  // namespace rtugate
