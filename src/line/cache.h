#pragma once

#include <optional>
#include <vector>

#include "base/time.h"
#include "modbus/pdu.h"

namespace rtugate {

/// The latest answers of one device, for `max_age`.
class Cache {
 public:
  struct Hit {
    Pdu answer;
    Time sampled;
  };

  /// An answer for `range` that is not yet too old. `device` tells apart the units that show
  /// one device in different ways.
  std::optional<Hit> find(std::size_t device, const Range& range, Time now) const;

  /// An exception drops what was known of the range.
  void store(std::size_t device, const Range& range, const Pdu& answer, Time sampled, Duration keep_for);
  bool is_empty() const { return entries_.empty(); }

  /// Drops everything, and refuses values that were sampled before `now`.
  void invalidate(Time now);

 private:
  struct Entry {
    std::size_t device = 0;
    Range range;
    Pdu answer;
    Time sampled, expires;
  };

  std::vector<Entry> entries_;
  Time valid_from_ = kLongAgo;
};

}  // namespace rtugate
