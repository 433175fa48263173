#pragma once

#include <bitset>
#include <compare>
#include <optional>
#include <string>
#include <vector>

#include "profile/profile.h"
#include "transport/line_config.h"

namespace rtugate {

/// Indices into `PollingSettings::lines` and that line's devices.
struct DeviceRef {
  std::size_t line = 0;
  std::size_t device = 0;

  auto operator<=>(const DeviceRef&) const = default;
};

/// In a virtual unit, block N has its quality bit and its age register at this address plus N.
inline constexpr int kBlockStatusAt = 60000;
/// The same bits again, sixteen to a register.
inline constexpr int kPackedQualityAt = 65000;
inline constexpr std::size_t kMostBlocks = kPackedQualityAt - kBlockStatusAt;

enum class OnStale { exception, hold, marker };

/// A range or a point of some device, placed in a virtual unit.
struct Block {
  std::string name;
  /// Its table is `coil` for bits and `holding` for registers; a client may use either function for each.
  Range place;
  DeviceRef source;
  Range range;
  /// Null for a plain range. These point into the source's profile.
  const Point* point = nullptr;
  const Point* decimals = nullptr;
  /// How the point's value is shown; nothing for its registers as they are.
  std::optional<Encoding> conversion;
  Duration period{}, max_age{};
  bool writable = false;
  OnStale on_stale = OnStale::exception;
  /// Repeated to fill the block.
  Words marker;
};

struct VirtualUnit {
  Unit unit{};
  std::string name;
  std::vector<Block> blocks;
};

/// Keeps reads of a device's own unit in memory.
struct DevicePoll {
  DeviceRef device;
  /// Nothing for whatever clients ask for.
  std::optional<Range> range;
  Duration period{}, max_age{};
  /// What clients ask for is polled in as few frames as can be.
  bool merges = false;
};

/// The lines, and what is served from memory.
struct PollingSettings {
  std::vector<LineConfig> lines;
  std::vector<VirtualUnit> virtual_units;
  std::vector<DevicePoll> device_polls;
  std::optional<Unit> diagnostics_unit;
  Duration max_wait = 3s;

  /// The device behind `unit`: on the line of that name, or with none on any line.
  std::optional<DeviceRef> find_unit(Unit unit, std::string_view line = {}) const;
  /// The virtual units and the diagnostics unit, which a line that takes the rest yields to.
  std::bitset<256> units_in_memory() const;
  const Device& device(DeviceRef ref) const { return lines[ref.line].setup.devices[ref.device]; }
};

}  // namespace rtugate
