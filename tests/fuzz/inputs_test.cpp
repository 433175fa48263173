#include <filesystem>

#include "fuzz/targets.h"
#include "harness/process.h"
#include "support/helpers.h"

namespace rtugate {

TEST(Fuzz, TheSeedsAndEveryPastFindingPass) {
  for (const auto& [name, target] : fuzz_targets()) {
    int inputs = 0;
    for (const auto& file : std::filesystem::directory_iterator{RTUGATE_SOURCE "/tests/fuzz/inputs/" + name}) {
      EXPECT_NO_THROW(target(bytes_of(read_file(file.path())))) << file.path();
      ++inputs;
    }
    EXPECT_GT(inputs, 0) << name;
  }
}

}  // namespace rtugate
