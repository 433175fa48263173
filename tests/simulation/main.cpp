#include <fmt/core.h>

#include "base/text.h"
#include "simulation/episode.h"

// simulation REQUESTS [FIRST SEED]
int main(int argc, char** argv) {
  const auto requests = rtugate::parse_integer(argc > 1 ? argv[1] : "");
  const auto first_seed = rtugate::parse_integer(argc > 2 ? argv[2] : "1");
  if (!requests || !first_seed || *requests < 1) {
    std::fputs("usage: simulation REQUESTS [FIRST SEED]\n", stderr);
    return 2;
  }
  rtugate::simulation::Totals totals;
  auto seed = static_cast<std::uint64_t>(*first_seed);
  try {
    for (; totals.requests < static_cast<std::uint64_t>(*requests); ++seed)
      rtugate::simulation::run_episode(seed, totals);
    fmt::print(
        "{} requests in {} frames: {} values, {} polled values, {} confirmed writes, {} exceptions, {} abandoned by "
        "their clients.\n"
        "Episodes cut short by damage with a valid checksum: {}.\n",
        totals.requests, totals.frames, totals.values, totals.polled_values, totals.writes, totals.exceptions,
        totals.abandoned, totals.fooled);
  } catch (const std::exception& violation) {
    std::printf("seed %llu: %s\n", static_cast<unsigned long long>(seed), violation.what());
    return 1;
  }
  // A gateway that refused everything would break no other promise.
  const bool is_useful = totals.exceptions < totals.requests / 2;
  std::puts(is_useful ? "No promise was broken." : "Too few requests were served.");
  return is_useful ? 0 : 1;
}
