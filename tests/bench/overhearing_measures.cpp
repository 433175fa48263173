#include <fmt/core.h>

#include "bench/measures.h"
#include "harness/overheard_line.h"

namespace rtugate::bench {
namespace {

std::string overheard_pairs(const std::string& /*mbusd*/) {
  OverheardTally sum;
  std::uint64_t seed = 0;
  for (const simulator::AdapterModel& adapter : simulator::kAdapterModels) {
    for (const bool is_ascii : {false, true}) {
      const OverheardTally tally = overhear_troubled_line(++seed, adapter, is_ascii, 2000);
      sum = {sum.unambiguous + tally.unambiguous, sum.served + tally.served, sum.wrong + tally.wrong,
             sum.troubles + tally.troubles};
    }
  }
  return fmt::format(
      "{} of {} unambiguous pairs served, {} wrong answers, with {} frames damaged, lost or late "
      "(on a fake clock)",
      sum.served, sum.unambiguous, sum.wrong, sum.troubles);
}

}  // namespace

std::vector<Measure> overhearing_measures() { return {{"overheard", overheard_pairs}}; }

}  // namespace rtugate::bench
