#pragma once

#include <optional>
#include <string>
#include <vector>

#include "polling/settings.h"
#include "profile/profile.h"
#include "transport/line_config.h"

namespace rtugate {

/// In a virtual unit, block N has its quality bit and its age register at this address plus N.
inline constexpr int kBlockStatusAt = 60000;
/// The same bits again, sixteen to a register.
inline constexpr int kPackedQualityAt = 65000;
inline constexpr std::size_t kMostBlocks = kPackedQualityAt - kBlockStatusAt;

enum class OnStale { exception, hold, marker };

/// A range or a point of some device, or a constant, placed in a virtual unit.
struct Block {
  std::string name;
  /// Its table is `coil` for bits and `holding` for registers; a client may use either function for each.
  Range place;
  DeviceRef source;
  Range range;
  /// Null for a plain range. These point into the source's profile.
  const Point* point = nullptr;
  /// Its `power_point`, if the conversion applies that.
  const Point* power = nullptr;
  /// How the point's value or the constant is shown; nothing for its registers as they are.
  std::optional<Encoding> conversion;
  Duration period{}, max_age{};
  /// What is polled for it.
  std::vector<DevicePoll> polls;
  bool writable = false;
  OnStale on_stale = OnStale::exception;
  /// Repeated to fill the block.
  Words marker;
  /// In place of a source.
  Words constant;

  bool is_constant() const { return !constant.empty(); }
};

struct VirtualUnit {
  Unit unit{};
  std::string name;
  std::vector<Block> blocks;
};

}  // namespace rtugate
