#pragma once

#include <vector>

#include "drivers/driver.h"
#include "playback/samples.h"
#include "simulator/instrument.h"

namespace rtugate {

/// The frames of the examples as this device would send them, less those that take a value away from a point.
std::vector<Bytes> stream_frames(const Device& device, const std::vector<Sample>& samples);

/// The names of the points that have no value after these frames.
Strings points_without_value(const Device& device, const std::vector<Bytes>& frames);

/// Repeats the frames, of which there must be one at least, often enough to keep every value fresh.
simulator::Talker repeating(const Device& device, std::vector<Bytes> frames);

}  // namespace rtugate
