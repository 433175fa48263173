#pragma once

#include <vector>

#include "polling/settings.h"

namespace rtugate {

/// Ranges that are read together.
struct Poll {
  Duration period{};
  /// How long its readers rely on the values.
  Duration keep_for{};
  /// One merged range; or several that come from the same commands of a text instrument, or are tied by flags.
  std::vector<Range> ranges;
  /// What it is made of. Each is always read in one request.
  std::vector<Range> pieces;
};

/// A polled range in parts that each fit one request.
SmallVector<Range, 1> pieces_of(Range range, const Device& device);

/// All that has to be polled to make a value of `point`, in the manner of `poll`. `power` may be null.
std::vector<DevicePoll> polls_for_point(DevicePoll poll, const Device& device, const Point& point, const Point* power);

/// What is polled from one device, merged into as few requests as it allows.
std::vector<Poll> plan_polls(const Device& device, const std::vector<DevicePoll>& wanted);

}  // namespace rtugate
