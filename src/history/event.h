#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "base/time.h"

namespace rtugate {

/// A time of day, in milliseconds since 1970.
using WallTime = std::int64_t;
inline WallTime wall_time_now() { return std::chrono::system_clock::now().time_since_epoch() / 1ms; }

/// Lengths are taken from the steady clock, so setting the other one does not change them.
struct Moment {
  Time steady;
  WallTime wall = 0;

  Moment at(Time other) const { return {other, wall + (other - steady) / 1ms}; }
};

/// An event's id is its time, times this, plus a serial number.
inline constexpr std::int64_t kIdsInAMillisecond = 1024;

struct Event {
  std::int64_t id = 0;
  /// When it first and last happened.
  WallTime began = 0, ended = 0;
  /// `fault`, `write`, `watchdog`, `port`, `reload` or `start`.
  std::string kind;
  std::optional<int> unit;
  std::string line;
  /// A word for programs, and a sentence. Both are those of the latest time that it happened.
  std::string cause, text;
  /// The requests that it stands for, or how often it happened.
  std::int64_t count = 1;
  /// More than 1 if events came so fast that it stands for several.
  std::int64_t merged = 1;
  bool is_over = true;
  /// As JSON. Empty if it has none, or they were not asked for.
  std::string frames;

  /// It is a time of trouble, and its count is of requests that failed.
  bool is_spell() const { return kind == "fault" || kind == "port"; }
};

/// One line in one minute.
struct Minute {
  /// Since 1970.
  std::int64_t minute = 0;
  std::string line;
  /// In thousandths.
  std::int64_t load = 0;
  std::int64_t replies = 0;
  /// The mean.
  std::int64_t response_microseconds = 0;
};

}  // namespace rtugate
