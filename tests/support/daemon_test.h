#pragma once

#include <csignal>

#include "harness/cabinet.h"
#include "support/helpers.h"

namespace rtugate {

/// Runs the built program. At the end it must stop cleanly, which is also where a sanitizer's report shows.
class DaemonTest : public testing::Test, public Cabinet {
 protected:
  /// The timeout is long, so that a busy machine does not look like a dead device.
  static std::string one_line(const std::string& keys = "") {
    return "lines:\n  - {name: a, port: $DIR/a, baud: 115200, response_timeout: 10s, " + keys + "}\n";
  }

  void TearDown() override {
    if (!has_started()) return;
    program().signal(SIGTERM);
    EXPECT_EQ(program().wait(), 0) << program().errors();
  }
};

}  // namespace rtugate
