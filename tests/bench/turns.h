#pragma once

#include <string>
#include <vector>

namespace rtugate::bench {

inline constexpr int kTurns = 5;

/// What one quantity came to in each turn. Those that are compared take their turns alternately, since the machine's
/// pace drifts.
using Turns = std::vector<double>;

double percentile(std::vector<double> values, double share);

/// The median and the range, as in "1.2 (1.1 to 1.5)".
std::string spread(const Turns& turns, int decimals);

/// Turn by turn.
Turns ratios(const Turns& dividends, const Turns& divisors);

}  // namespace rtugate::bench
