#pragma once

#include "profile/reading/command_reader.h"
#include "profile/reading/flag_reader.h"

namespace rtugate {

/// `commands` is null for an instrument that has registers of its own.
void read_points(const Value& value, Profile& profile, CommandBook* commands);

/// Reads the keys that tie a point to a text instrument's frames, and sets its access from them.
void read_binding(Section& keys, Point& point, Profile& profile, CommandBook& commands, const PointNames& names);

}  // namespace rtugate
