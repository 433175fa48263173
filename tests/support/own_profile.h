#pragma once

#include "base/temporary_folder.h"
#include "harness/process.h"
#include "support/fake_line.h"

namespace rtugate {

/// Tests of a profile that is written in the test, as unit 1 of a line.
class OwnProfile : public testing::Test {
 protected:
  FakeLine& with(const std::string& profile, const std::string& device_keys = "retries: 0") {
    write_file(folder_.path() + "/own.yaml", profile);
    return line_.emplace("baud: 9600, devices: [{unit: 1, profile: " + folder_.path() + "/own.yaml, " + device_keys +
                         "}]");
  }

 private:
  TemporaryFolder folder_;
  std::optional<FakeLine> line_;
};

}  // namespace rtugate
