#pragma once

#include <cstdint>

namespace rtugate::simulation {

struct Totals {
  std::uint64_t requests = 0, values = 0, polled_values = 0, writes = 0, exceptions = 0, abandoned = 0, frames = 0,
                fooled = 0;
};

/// Runs one random cabinet with random clients through the real sessions, router and line. Throws a `Violation`
/// if a promise is broken.
void run_episode(std::uint64_t seed, Totals& totals);

}  // namespace rtugate::simulation
