#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "simulation/episode.h"

namespace rtugate::simulation {
namespace {

void print_totals(const Totals& totals) {
  fmt::print(
      "{} requests in {} frames: {} values, {} polled values, {} confirmed writes, {} exceptions, {} abandoned by "
      "their clients.\n"
      "Episodes: {}, with {} reloads, {} stops, {} pauses and {} safe values. Cut short by damage with a valid "
      "checksum: {}; by a "
      "repeater that had not shown itself: {}.\n"
      "Longest wait for a device after the faults had ended: {:.1f} s (seed {}), of {} waits.\n",
      totals.requests, totals.frames, totals.values, totals.polled_values, totals.writes, totals.exceptions,
      totals.abandoned, totals.episodes, totals.reloads, totals.stops, totals.pauses, totals.safe_values, totals.fooled,
      totals.fooled_by_copy, in_seconds(totals.slowest_return), totals.slowest_return_seed, totals.returns);
  for (const auto& [kind, seeds] : totals.violations) {
    Strings first;
    for (std::size_t n = 0; n < std::min<std::size_t>(seeds.size(), 5); ++n) first.push_back(std::to_string(seeds[n]));
    fmt::print("{:6} episodes: {}; first seeds {}\n", seeds.size(), kind, joined(first, ", "));
  }
}

int simulate(Strings arguments) {
  const bool goes_on = std::erase(arguments, "--count") > 0;
  const auto requests = parse_integer(arguments.empty() ? "" : arguments[0]);
  const auto first_seed = parse_integer(arguments.size() > 1 ? arguments[1] : "1");
  if (!requests || !first_seed || *requests < 1 || arguments.size() > 2) {
    std::fputs(
        "usage: simulation [--count] REQUESTS [FIRST SEED]\n"
        "--count goes on after a broken promise, and counts the episodes for each kind\n",
        stderr);
    return 2;
  }
  Totals totals;
  auto seed = static_cast<std::uint64_t>(*first_seed);
  try {
    // An episode that fails before its first request must not make this endless.
    for (; std::max(totals.requests, totals.episodes) < static_cast<std::uint64_t>(*requests); ++seed)
      run_episode(seed, goes_on, totals);
    print_totals(totals);
  } catch (const std::exception& violation) {
    std::printf("seed %llu: %s\n", static_cast<unsigned long long>(seed), violation.what());
    return 1;
  }
  if (!totals.violations.empty()) return 1;
  // A gateway that refused every request amid faults would break no other promise.
  const bool is_useful = totals.episodes < 20 || totals.exceptions < totals.requests / 2;
  std::puts(is_useful ? "No promise was broken." : "Too few requests were served.");
  return is_useful ? 0 : 1;
}

}  // namespace
}  // namespace rtugate::simulation

int main(int argc, char** argv) { return rtugate::simulation::simulate({argv + 1, argv + argc}); }
