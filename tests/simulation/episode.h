#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "base/time.h"

namespace rtugate::simulation {

struct Totals {
  std::uint64_t requests = 0, values = 0, polled_values = 0, writes = 0, exceptions = 0, abandoned = 0, frames = 0,
                fooled = 0, fooled_by_copy = 0, episodes = 0, returns = 0, reloads = 0, stops = 0, pauses = 0,
                safe_values = 0;
  /// The longest that a device took to give a value once all faults had ended.
  Duration slowest_return{};
  std::uint64_t slowest_return_seed = 0;
  /// The seeds of the episodes in which each kind of violation was seen.
  std::map<std::string, std::vector<std::uint64_t>> violations;
};

/// Runs one random cabinet with random clients through the real sessions, router and lines. Throws a `Violation`
/// if a promise is broken. With `goes_on` it notes that in `totals` instead, and runs on where it can.
void run_episode(std::uint64_t seed, bool goes_on, Totals& totals);

}  // namespace rtugate::simulation
