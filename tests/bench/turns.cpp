#include "bench/turns.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace rtugate::bench {

double percentile(std::vector<double> values, double share) {
  if (values.empty()) return NAN;
  std::sort(values.begin(), values.end());
  return values[static_cast<std::size_t>(share * static_cast<double>(values.size() - 1))];
}

std::string spread(const Turns& turns, int decimals) {
  return fmt::format("{0:.{3}f} ({1:.{3}f} to {2:.{3}f})", percentile(turns, 0.5), percentile(turns, 0),
                     percentile(turns, 1), decimals);
}

Turns ratios(const Turns& dividends, const Turns& divisors) {
  Turns each;
  for (std::size_t turn = 0; turn < dividends.size(); ++turn) each.push_back(dividends[turn] / divisors.at(turn));
  return each;
}

}  // namespace rtugate::bench
