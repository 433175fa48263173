#pragma once

#include <map>
#include <optional>
#include <tuple>
#include <vector>

#include "base/time.h"
#include "modbus/pdu.h"

namespace rtugate {

/// What clients read from one device, and the fewest frames that the device takes for it. A frame never reaches across
/// a hole, and holds each client's range whole. A device under load refuses anything, so no size or border is
/// believed for good: each is put to the test again, ever more seldom while the device bears it out.
class MergedReads {
 public:
  static constexpr std::size_t kMostRanges = 2048;

  /// The most in one frame, as far as the configuration knows.
  MergedReads(int most_registers, int most_bits) : most_registers_(most_registers), most_bits_(most_bits) {}

  // Each of these three returns whether `frames` may have changed.

  /// A client has got values for `range`. So a range that the device refuses never spoils a frame.
  bool want(const Range& range, Time until);
  /// The answer to a read that reached the device, be it one of `frames` or a client's.
  bool take(const Range& frame, const Pdu& answer, Duration period, Time now);
  bool expire(Time now);

  std::vector<Range> frames() const;

 private:
  /// Table, first and count.
  using Key = std::tuple<Table, int, int>;

  /// How long a refusal is believed.
  struct Belief {
    Duration lasts{};
    Time until = kNever;
    /// It has run out, so frames go against it until the device answers one or refuses it.
    bool is_on_trial = false;

    void renew(Duration period, Time now);
    bool runs_out(Time now);
  };

  /// The search for the size that the device takes in one table.
  struct Size {
    int answered = 1;
    /// The smallest that was refused, if it is larger than any that was answered; or 0.
    int too_large = 0;
    bool was_silent = false;
    Belief belief;
  };

  bool may_grow(const Range& frame, int count) const;
  bool answered(const Range& frame);
  bool refused(const Range& frame, bool was_silent, Duration period, Time now);
  std::optional<Key> likeliest_border(const Range& frame) const;

  int most_registers_, most_bits_;
  /// With when to forget each.
  std::map<Key, Time> wanted_;
  std::map<Table, Size> sizes_;
  /// Ranges that start a frame of their own, since the device has a border before them.
  std::map<Key, Belief> cuts_;
};

}  // namespace rtugate
