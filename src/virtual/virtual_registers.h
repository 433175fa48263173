#pragma once

#include <functional>
#include <map>
#include <variant>

#include "profile/flags.h"
#include "transport/link.h"
#include "virtual/settings.h"

namespace rtugate {

struct DeviceWrite {
  DeviceLink device;
  Pdu pdu;
};

/// One virtual unit: what a request makes of the values in its devices' stores.
class VirtualRegisters {
 public:
  /// Has a piece polled at once, since a write has put it out of date. Returns whether that is worth waiting for.
  using Hurry = std::function<bool(const Device&, const Range& piece, bool had_values)>;
  /// Nothing while values are being polled again. Then the answer, or writes to pass on, which are all checked.
  using Outcome = std::variant<std::monostate, Pdu, std::vector<DeviceWrite>>;

  /// `unit` and `links` must outlive it.
  VirtualRegisters(const VirtualUnit& unit, const Links& links, Time now);

  /// No value is used that is from before a write which came before `asked`.
  Outcome serve(ByteView request, Time asked, Time now, const Hurry& hurry);
  /// Call when a poll of those ranges has ended.
  void polled(DeviceRef device, const std::vector<Range>& ranges, Time now);
  /// Whether the request leads to the same values of the same instruments in both.
  bool is_like(const VirtualRegisters& other, ByteView request) const;
  const VirtualUnit& unit() const { return unit_; }

 private:
  /// One reader's way through the blocks. It holds a line's values until it comes to another line.
  struct Pass {
    Time now;
    Time asked = kLongAgo;
    const Hurry* hurry = nullptr;
    bool takes_any_age = false;
    bool must_wait = false;
    const LineLink* line = nullptr;
    std::unique_lock<std::mutex> held;
  };
  /// For a block's age, and for `on_stale: hold`, the only one that keeps the words.
  struct LastGood {
    Words words;
    Time sampled = kLongAgo;
  };
  /// Or 0B for stale, and 04 for a fault code or a value that does not fit.
  using Value = std::variant<Words, Exception>;

  std::span<const std::size_t> blocks_in(const Range& place) const;
  std::optional<Recalled> recall(const Block& block, const Range& range, Pass& pass) const;
  FlagsSay flags_of(const Block& block, Time sampled, Pass& pass) const;
  Value value_of(std::size_t index, Pass& pass);
  Pdu read(const Range& range, Pass& pass);
  Pdu read_status(const Range& range, Time now);
  Outcome write(ByteView request, Pass& pass) const;
  Value for_device(const Block& block, const Words& words, Pass& pass) const;

  const VirtualUnit& unit_;
  const Links& links_;
  std::vector<LastGood> last_good_;
  /// Indices of the blocks: by table and address, and by device.
  std::vector<std::size_t> in_order_;
  std::map<DeviceRef, std::vector<std::size_t>> fed_by_;
  int bits_end_ = 0;
  int registers_end_ = 0;
};

}  // namespace rtugate
