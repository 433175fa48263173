#include <cstdlib>

#include "fuzz/targets.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const char* const name = std::getenv("RTUGATE_FUZZ");
  static const rtugate::FuzzTarget target = rtugate::fuzz_targets().at(name != nullptr ? name : "");
  target({data, size});
  return 0;
}
