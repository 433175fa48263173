#include <fmt/core.h>
#include <sys/resource.h>

#include <algorithm>

#include "bench/measures.h"

namespace rtugate::bench {
namespace {

int run_measures(Strings arguments) {
  std::string mbusd;
  if (arguments.size() >= 2 && arguments[0] == "--mbusd") {
    mbusd = arguments[1];
    arguments.erase(arguments.begin(), arguments.begin() + 2);
  }
  std::vector<Measure> measures;
  Strings names;
  for (const auto& group : {line_measures(), trouble_measures(), scale_measures(), memory_measures(),
                            processor_measures(), master_measures(), overhearing_measures(), host_measures(),
                            tls_measures(), import_measures(), history_measures(), soak_measures()}) {
    for (const Measure& measure : group) {
      names.push_back(measure.name);
      if (arguments.empty() ? !measure.is_long : std::count(arguments.begin(), arguments.end(), measure.name) > 0)
        measures.push_back(measure);
    }
  }
  if (measures.size() < arguments.size()) {
    fmt::print(stderr, "usage: bench [--mbusd PATH] [MEASURE...]\nmeasures: {}\n", joined(names, " "));
    return 2;
  }
  for (const Measure& measure : measures) {
    fmt::print("{:14} rtugate  {}\n", measure.name, measure.take(measure.suits_mbusd ? "" : mbusd));
    if (!mbusd.empty() && measure.suits_mbusd) fmt::print("{:14} mbusd    {}\n", "", measure.take(mbusd));
    std::fflush(stdout);
  }
  return 0;
}

}  // namespace
}  // namespace rtugate::bench

int main(int argc, char** argv) {
  rlimit files{};
  ::getrlimit(RLIMIT_NOFILE, &files);
  files.rlim_cur = std::min<rlim_t>(files.rlim_max, 8192);
  ::setrlimit(RLIMIT_NOFILE, &files);
  try {
    return rtugate::bench::run_measures({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    std::fprintf(stderr, "bench: %s\n", error.what());
    return 1;
  }
}
