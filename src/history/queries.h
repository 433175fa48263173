#pragma once

#include <functional>
#include <map>
#include <vector>

#include "base/result.h"
#include "history/event.h"

// Reading the history file, whether or not a gateway is writing it. Each call may wait for the disk.

namespace rtugate {

struct HistoryQuery {
  /// What has touched this time.
  WallTime since = 0, until = INT64_MAX / kIdsInAMillisecond - 1;
  std::optional<int> unit;
  /// Empty for all.
  std::string kind;
  /// Only so many of the newest; -1 for all.
  std::int64_t most = -1;
  bool with_frames = false;
};

/// Oldest first. No lock is held while `take` runs.
std::optional<Failure> read_events(const std::string& file, const HistoryQuery& query,
                                   const std::function<void(const Event&)>& take);
/// As JSON; empty if there are none.
Result<std::string> read_frames(const std::string& file, std::int64_t event);

/// The sums of some minutes of one line.
struct Stretch {
  std::int64_t minutes = 0, load = 0, replies = 0;
  double response_microseconds = 0;
};
/// By line, and by the first minute of each stretch.
using Charts = std::map<std::string, std::map<std::int64_t, Stretch>>;

/// In stretches of `step` minutes. `unsaved` are those that the file does not have yet.
Result<Charts> read_charts(const std::string& file, const HistoryQuery& query, std::int64_t step,
                           const std::vector<Minute>& unsaved);

}  // namespace rtugate
