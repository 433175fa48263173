#pragma once

#include <vector>

#include "polling/settings.h"

namespace rtugate {

/// A range that is always read in one request, and what it held.
struct Piece {
  DeviceRef device;
  Range range;
  Duration period{};
  /// How long the line may answer the device's own unit from it.
  Duration keep_for{};
  /// The index of the poll that reads it.
  std::size_t poll = 0;

  Words words;
  /// When the values were read.
  Time sampled = kLongAgo;
  /// The last try, whether it worked or not, saw the device as it was then or later.
  Time tried = kLongAgo;
  /// The values are known to be out of date, however young.
  bool is_void = false;
  /// Its line answers at once from what it has heard, and knows best whether that still holds.
  bool is_overheard = false;

  /// It would show a value from before that time.
  bool predates(Time time) const { return sampled < time && !is_void; }
};

/// Pieces that are read together.
struct Poll {
  DeviceRef device;
  Duration period{};
  /// One merged range, or for a text instrument several that come from the same commands.
  std::vector<Range> ranges;
  std::vector<std::size_t> pieces;
};

/// What a configuration polls, merged into as few requests as it allows.
struct PollPlan {
  explicit PollPlan(const PollingSettings& settings);

  std::vector<Piece> pieces;
  std::vector<Poll> polls;
  /// For each virtual unit and block, its pieces: the parts of its range in order, or its point and then its decimals.
  std::vector<std::vector<std::vector<std::size_t>>> pieces_of_block;
};

}  // namespace rtugate
