#pragma once

#include <variant>

#include "polling/poll_plan.h"

namespace rtugate {

struct DeviceWrite {
  DeviceRef device;
  Pdu pdu;
};

/// One virtual unit: its blocks' values, and what a request makes of them.
class VirtualRegisters {
 public:
  /// All three must outlive it. `pieces_of_block` indexes `pieces`.
  VirtualRegisters(const VirtualUnit& unit, const std::vector<std::vector<std::size_t>>& pieces_of_block,
                   const std::vector<Piece>& pieces);

  /// Call when one of the block's pieces has changed.
  void refresh(std::size_t block);

  /// The pieces whose values the request's outcome depends on.
  std::vector<std::size_t> pieces_behind(ByteView request) const;
  Pdu read(const Range& range, Time now) const;
  /// What to send, in order. All values are checked first.
  std::variant<std::vector<DeviceWrite>, Exception> writes_for(ByteView request, Time now) const;

 private:
  struct Shown {
    /// The last good value; empty until there is one.
    Words words;
    Time sampled = kLongAgo;
    bool is_void = true;
    /// The instrument gave a value, but it is a fault code or does not fit.
    bool is_unfit = false;
  };

  std::span<const std::size_t> blocks_in(const Range& place) const;
  bool is_good(std::size_t block, Time now) const;
  std::optional<Words> converted(const Block& block, const std::vector<std::size_t>& own) const;
  std::optional<double> decimal_factor(const Block& block, const std::vector<std::size_t>& own) const;
  std::variant<Words, Exception> for_device(std::size_t index, const Words& words, Time now) const;
  Pdu read_status(const Range& range, Time now) const;

  const VirtualUnit& unit_;
  const std::vector<std::vector<std::size_t>>& pieces_of_block_;
  const std::vector<Piece>& pieces_;
  std::vector<Shown> shown_;
  /// Indices of the blocks, by table and address.
  std::vector<std::size_t> in_order_;
  int bits_end_ = 0;
  int registers_end_ = 0;
};

}  // namespace rtugate
