#pragma once

#include <set>

#include "profile/profile.h"
#include "yaml/value.h"

namespace rtugate {

using PointNames = std::set<std::string, std::less<>>;

/// Known before any point is read, since a flag may name a later one.
PointNames names_in(const Value& points);

/// The points that they name may not exist.
std::vector<Flag> read_flags(const Value& list, bool must_hold, const PointNames& names);

/// `source` is the point that the flag names.
void check_flag(const Flag& flag, const Point& source, const Point& point, const Profile& profile, const Value& where);

}  // namespace rtugate
