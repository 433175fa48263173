#include "config/profile_examples.h"
#include "support/helpers.h"

namespace rtugate {
namespace {

std::optional<Config> opened_whole(const std::string& version, int examples) {
  Problems problems;
  std::vector<Source> profiles;
  auto config = load_config(RTUGATE_SOURCE "/tests/released/" + version + "/rtugate.yaml", problems, &profiles);
  int own_examples = 0;
  for (const Source& profile : profiles) {
    const int passed = check_profile(profile, problems);
    if (profile.name.starts_with('/')) own_examples += passed;
  }
  EXPECT_EQ(problems.text(), "");
  EXPECT_EQ(own_examples, examples);
  return config;
}

}  // namespace

TEST(Released, FilesOfTheFirstVersionOpenWholeAndMeanTheSame) {
  const auto config = opened_whole("0.1.0", 5);
  ASSERT_TRUE(config);
  EXPECT_EQ(config->server.listeners.at(2).framing, TcpFraming::rtu_over_tcp);
  EXPECT_EQ(config->server.access_for(*parse_ip("2001:db8::1"))->units.count(), 10);
  EXPECT_EQ(config->lines.at(0).port,
            (PortSetup{"/dev/ttyAMA0", Direction::gpio, false, 100us, 200us, "pinctrl-rp1", 17, 10}));
  EXPECT_EQ(config->device(*config->find_unit(Unit{1})).timing,
            (Timing{200ms, 5ms, 2864584ns, 3ms, 50ms, 30ms, 4s, 2, true, false, false}));
  EXPECT_EQ(config->routing.device_polls.size(), 2);
  const std::vector<Block>& blocks = config->routing.virtual_units.at(0).blocks;
  EXPECT_EQ(blocks.at(0).on_stale, OnStale::hold);
  EXPECT_EQ(blocks.at(1).marker, (Words{0, 0xBF80}));
  EXPECT_EQ(blocks.at(2).conversion, (Encoding{.scale = 0.5, .offset = -40}));
}

TEST(Released, FilesOfTheSecondVersionOpenWholeAndMeanTheSame) {
  const auto config = opened_whole("0.2.0", 6);
  ASSERT_TRUE(config);
  EXPECT_TRUE(config->server.listeners.at(0).tls && !config->server.listeners.at(1).in_order &&
              config->routing.logs_writes);
  const WriteRules rules = config->server.access_for(*parse_ip("192.0.2.9"), "engineer")->writes.value();
  EXPECT_EQ(check_write(rules, Unit{1}, "cabinet", hex("06 000A FFFB")), std::nullopt);
  EXPECT_EQ(check_write(rules, Unit{1}, "cabinet", hex("10 001E 0002 04 0000 4040")), std::nullopt);
  EXPECT_EQ(check_write(rules, Unit{3}, "cabinet", hex("10 0001 0002 04 42CA 0000")), Exception::illegal_value);
  EXPECT_TRUE(config->routing.device_polls.at(0).merges);
  EXPECT_EQ(config->device(*config->find_unit(Unit{3})).address, Address{'B'});
  EXPECT_EQ(config->device(*config->find_unit(Unit{2})).profile->point("energy")->range(),
            (Range{Table::input, 30513, 4}));
  EXPECT_TRUE(config->lines.at(1).setup.is_modbus_tcp() && config->lines.at(3).setup.listen_only);
  EXPECT_EQ(config->server.masters.at(0).answer_within, 500ms);
}

TEST(Released, FilesOfTheThirdVersionOpenWholeAndMeanTheSame) {
  const auto config = opened_whole("0.3.0", 4);
  ASSERT_TRUE(config);
  const Device& heater = config->device(*config->find_unit(Unit{1}));
  EXPECT_TRUE(heater.timing.learns_timeout && heater.timing.marker == MarkerUse::none);
  EXPECT_EQ(heater.profile->point("energy")->range(), (Range{Table::holding, 40010, 2}));
  EXPECT_EQ(decode_number(heater.profile->point("energy")->encoding, Words{1, 0}).value(), 1);
  EXPECT_EQ(config->device(*config->find_unit(Unit{3})).profile->point("power")->exponent_point, "power_factor");
  EXPECT_TRUE(config->device(*config->find_unit(Unit{4})).profile->marker);
  EXPECT_TRUE(config->lines.at(2).setup.takes_any_id && config->lines.at(3).setup.serve_writes);
  const std::vector<Block>& blocks = config->routing.virtual_units.at(0).blocks;
  EXPECT_EQ(blocks.at(0).constant, (Words{0x5375, 0x6E53}));
  EXPECT_EQ(blocks.at(1).constant, (Words{0x20D5}));
  const WatchdogSetup& plc = config->routing.watchdogs.at(0);
  EXPECT_TRUE(plc.silent_for == 5s && plc.first_within == 2min);
  EXPECT_EQ(plc.writes.at(0).second, (SafeValue{{Table::holding, 5, 1}, {125}}));
  EXPECT_EQ(plc.writes.at(1).second, (SafeValue{{Table::coil, 0, 1}, {0}}));
  EXPECT_EQ(plc.cut_off, std::vector{*config->find_unit(Unit{2})});
  EXPECT_EQ(config->routing.watchdogs.at(1).cut_off.size(), 2);
  EXPECT_EQ(config->history,
            (HistorySettings{RTUGATE_SOURCE "/tests/released/0.3.0/history/rtugate.db", 30 * 24h, 8 * kMebibyte}));
}

}  // namespace rtugate
