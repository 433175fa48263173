#pragma once

#include <functional>

#include "profile/profile.h"

// Points that say whether another point has a value.

namespace rtugate {

/// Gives the registers of a point of the same device, if they are known.
using WordsOf = std::function<std::optional<Words>(const Point&)>;

enum class FlagsSay { good, unknown, fault };

/// Whether the flag's point, holding `words`, lets the value count. One that has no value itself does not.
bool passes(const Flag& flag, const Point& source, const Words& words);
FlagsSay judge_flags(const std::vector<Flag>& flags, const Profile& profile, const WordsOf& words_of);

/// The flags that whoever makes a value of the point's registers has to look at. A text instrument's driver has looked
/// at the point's own already.
const std::vector<Flag>& flags_to_heed(const Point& point, const Profile& profile);
/// Where they lie, each place once.
std::vector<Range> ranges_of(const std::vector<Flag>& flags, const Profile& profile);
/// The point's `exponent_point`, or null. Unlike `decimals`, which is a setting, it can change with each value.
const Point* exponent_of(const Point& point, const Profile& profile);
/// What must be of one moment with the point's registers: its flags and its exponent.
std::vector<Range> companions_of(const Point& point, const Profile& profile);
/// From the first address of them to the last. Nothing if they are of several tables.
std::optional<Range> hull_of(const std::vector<Range>& ranges);

}  // namespace rtugate
