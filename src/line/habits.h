#pragma once

#include "line/counters.h"

namespace rtugate {

/// What a device on the network does against the rules, and the gateway makes up for.
enum class Habit { wrong_length, stray_bytes, stops_answering, closes_idle, single_use };

/// For so long after it was last seen, the status names it.
inline constexpr Duration kHabitRemembered = 10min;

PortWarning warning_of(Habit habit);

}  // namespace rtugate
