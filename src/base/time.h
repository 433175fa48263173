#pragma once

#include <chrono>

namespace rtugate {

using namespace std::chrono_literals;

using Clock = std::chrono::steady_clock;
using Time = Clock::time_point;
using Duration = Clock::duration;

inline constexpr Time kNever = Time::max();
/// Earlier than any reading of the clock, yet safe to add to and subtract from.
inline constexpr Time kLongAgo = Time{} - 10000h;

inline double in_seconds(Duration duration) { return std::chrono::duration<double>(duration).count(); }
inline double in_milliseconds(Duration duration) { return in_seconds(duration) * 1000; }

/// Rounds up, so that a silence is never too short.
inline Duration from_seconds(double seconds) {
  return std::chrono::ceil<Duration>(std::chrono::duration<double>(seconds));
}

}  // namespace rtugate
