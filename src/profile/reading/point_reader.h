#pragma once

#include "profile/reading/command_reader.h"
#include "profile/reading/flag_reader.h"

namespace rtugate {

/// Adds to the points that `profile` has. `commands` is null for an instrument that has registers of its own, and
/// `order` is for points that state none.
void read_points(const Value& value, Profile& profile, CommandBook* commands, WordOrder order = WordOrder::abcd);

/// Reads the keys that tie a point to a text instrument's frames, and sets its access from them.
void read_binding(Section& keys, Point& point, Profile& profile, CommandBook& commands, const PointNames& names);

}  // namespace rtugate
