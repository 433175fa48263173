#pragma once

#include <cstdint>
#include <vector>

#include "base/time.h"
#include "modbus/pdu.h"

namespace rtugate {

inline constexpr std::size_t kMostOverheardRanges = 1024;

/// A range that the other master reads, or with `serve_writes` writes.
struct HeardRange {
  Address address{};
  Range range;
  std::uint64_t requests = 0;
  /// The recent mean time between two requests; 0 until there were two.
  Duration period{};
  Time asked = kLongAgo;
  /// The values that were last kept are no older than this.
  Time sampled = kLongAgo;
};

/// What a line with `listen_only` has heard.
struct OverheardStatus {
  std::uint64_t requests = 0;
  /// Replies whose values were kept, and replies that could not be put down to one request.
  std::uint64_t kept = 0, doubtful = 0;
  /// For `max_age`, no frame has come: nothing at all, or only garbage.
  bool is_silent = false, is_garbled = false;
  /// The line's devices are written to and never read, and it lacks `serve_writes`.
  bool has_only_writes = false;
  std::vector<HeardRange> ranges;
};

}  // namespace rtugate
