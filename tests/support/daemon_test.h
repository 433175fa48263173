#pragma once

#include <csignal>
#include <future>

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

  /// Runs another of the program's commands on the same configuration.
  Finished command(Strings arguments) const {
    arguments.insert(arguments.end(), {"--config", config_path()});
    return run(rtugate_with(arguments));
  }

  void TearDown() override {
    if (!has_started()) return;
    program().signal(SIGTERM);
    EXPECT_EQ(program().wait(), 0) << program().errors();
  }

  /// Address 9 on line a holds its reply, and so the line, until `release`.
  void plug_with_slow_device() {
    simulator::Wiring wiring = plain_wiring(115200, {1});
    wiring.instruments.push_back({simulator::over_rtu(Address{9}, [until = gate_.get_future().share()](ByteView, Time) {
      until.wait_for(kPatience);
      return hex("07 00");
    })});
    plug("a", wiring);
  }
  void release() { gate_.set_value(); }

  const Pdu read = hex("03 0000 0001");
  const Pdu value = hex("03 02 03E8");

 private:
  std::promise<void> gate_;
};

}  // namespace rtugate
