#include "config/profile_examples.h"
#include "support/helpers.h"

namespace rtugate {

TEST(Released, FilesOfTheFirstVersionOpenWholeAndMeanTheSame) {
  Problems problems;
  std::vector<Source> profiles;
  const auto config = load_config(RTUGATE_SOURCE "/tests/released/0.1.0/rtugate.yaml", problems, &profiles);
  int own_examples = 0;
  for (const Source& profile : profiles) {
    const int passed = check_profile(profile, problems);
    if (profile.name.starts_with('/')) own_examples += passed;
  }
  ASSERT_EQ(problems.text(), "");
  EXPECT_EQ(own_examples, 5);
  EXPECT_EQ(config->listeners.at(2).framing, TcpFraming::rtu_over_tcp);
  EXPECT_EQ(config->access_for(*parse_ip("2001:db8::1"))->units.count(), 10);
  EXPECT_EQ(config->lines.at(0).port,
            (PortSetup{"/dev/ttyAMA0", Direction::gpio, false, 100us, 200us, "pinctrl-rp1", 17, 10}));
  EXPECT_EQ(config->device(*config->find_unit(Unit{1})).timing,
            (Timing{200ms, 5ms, 2864584ns, 3ms, 50ms, 30ms, 4s, 2, true, false, false}));
  EXPECT_EQ(config->device_polls.size(), 2);
  const std::vector<Block>& blocks = config->virtual_units.at(0).blocks;
  EXPECT_EQ(blocks.at(0).on_stale, OnStale::hold);
  EXPECT_EQ(blocks.at(1).marker, (Words{0, 0xBF80}));
  EXPECT_EQ(blocks.at(2).conversion, (Encoding{.scale = 0.5, .offset = -40}));
}

}  // namespace rtugate
