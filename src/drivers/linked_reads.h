#pragma once

#include "drivers/driver.h"

// Reads of points that belong together.

namespace rtugate {

/// The widest read around `point` that brings its flags and `power` in the same frame, as far as the device allows.
/// `power` may be null.
Range frame_around(const Device& device, const Point& point, const Point* power);

/// `ranges`, and after them all else that a text instrument's replies to them hold.
std::vector<Range> with_same_replies(const Device& device, std::vector<Range> ranges);

/// Reads each range by `driver`, whatever the others get. A flag or an exponent among them that comes in another frame
/// than its value is read on both sides of that value, since it may change between two frames.
Plan gather_with_flags(Driver& driver, const Profile& profile, const std::vector<Range>& ranges);

}  // namespace rtugate
