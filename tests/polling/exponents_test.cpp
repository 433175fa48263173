#include "support/linked_plant.h"

namespace rtugate {

class Exponents : public LinkedPlant {
 protected:
  void start_inverter(const std::string& device_keys = "") {
    start("- {name: power, address: 0, exponent_point: power_sf}\n- {name: power_sf, address: 1}",
          "{at: 0, unit: 1, point: power, type: float32, poll: 100ms, writable: true},"
          "{at: 2, unit: 1, point: power, poll: 100ms}",
          device_keys);
  }
};

TEST_F(Exponents, AFloatIsTheRegisterTimesTenToThePower) {
  holding(0) = 1234;
  const std::pair<int, const char*> cases[] = {{-2, "03 06 414570A4 04D2"},
                                               {0, "03 06 449A4000 04D2"},
                                               {2, "03 06 47F10400 04D2"},
                                               {11, "83 04"},
                                               {-11, "83 04"},
                                               {-32768, "83 04"}};
  for (const char* device_keys : {"", "max_registers: 1"}) {
    start_inverter(device_keys);
    for (const auto& [exponent, answer] : cases) {
      holding(1) = exponent;
      pass(250ms);
      EXPECT_EQ(ask(100, "03 0000 0003"), hex(answer)) << exponent << device_keys;
    }
  }
}

TEST_F(Exponents, OneThatChangesBetweenTwoFramesNeverScalesTheOthersValue) {
  for (const char* device_keys : {"", "max_registers: 1"}) {
    start_inverter(device_keys);
    for (int period = 2; period <= 5; ++period) {
      after_request = [&, frames = 0](const std::string&) mutable {
        const bool is_fine = ++frames / period % 2 == 0;
        std::tie(holding(0), holding(1)) = is_fine ? std::pair{10000, -1} : std::pair{1000, 0};
      };
      after_request("");
      for (const Time end = now + 1s; now < end; pass(5ms)) {
        const Pdu answer = ask(100, "03 0000 0002");
        ASSERT_TRUE(is_exception(answer) || answer == hex("03 04 447A0000")) << to_hex(answer) << device_keys;
      }
    }
    after_request = nullptr;
    pass(200ms);
    EXPECT_EQ(ask(100, "03 0000 0002"), hex("03 04 447A0000"));
  }
}

TEST_F(Exponents, AWriteMustBeAWholeNumberOfSteps) {
  holding(0) = 0;
  holding(1) = 2;
  start_inverter();
  pass(50ms);
  EXPECT_EQ(ask(100, "10 0000 0002 04 44960000"), hex("10 0000 0002"));
  EXPECT_EQ(holding(0), 12);
  EXPECT_EQ(ask(100, "10 0000 0002 04 449C4000"), hex("90 03"));
}

}  // namespace rtugate
