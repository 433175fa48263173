#pragma once

#include <map>
#include <optional>
#include <set>
#include <tuple>
#include <vector>

#include "base/time.h"
#include "modbus/pdu.h"

namespace rtugate {

/// What clients read from one device, and the fewest frames that the device takes for it. A frame never reaches across
/// a hole, and holds each client's range whole.
class MergedReads {
 public:
  static constexpr std::size_t kMostRanges = 2048;

  /// The most in one frame, as far as the configuration knows.
  MergedReads(int most_registers, int most_bits) : most_registers_(most_registers), most_bits_(most_bits) {}

  // Each of these three returns whether `frames` may have changed.

  /// A client has got values for `range`. So a range that the device refuses never spoils a frame.
  bool want(const Range& range, Time until);
  /// The answer to a read that reached the device, be it one of `frames` or a client's.
  bool take(const Range& frame, const Pdu& answer, Time now);
  bool expire(Time now);

  std::vector<Range> frames() const;

 private:
  /// Table, first and count.
  using Key = std::tuple<Table, int, int>;

  /// The search for the size that the device takes in one table.
  struct Size {
    int answered = 1;
    /// The smallest frame that was refused, if it is larger than any that was answered.
    std::optional<Range> too_large;
    /// Silence may have another cause than the size, so it counts only until then.
    Time until = kNever;
  };

  int limit_for(Table table) const;
  bool refused(const Range& frame, bool was_silent, Time now);
  bool cut_in_two(const Range& frame);

  int most_registers_, most_bits_;
  /// With when to forget each.
  std::map<Key, Time> wanted_;
  std::map<Table, Size> sizes_;
  /// Ranges that start a frame of their own, since the device has a border before them.
  std::set<Key> cuts_;
};

}  // namespace rtugate
