#include "support/helpers.h"

namespace rtugate {
namespace {

std::string device_with(const std::string& keys) {
  return "lines: [{port: /a, baud: 9600, devices: [{unit: 1, name: it, " + keys + "}]}]\n";
}

Device own_device(const std::string& keys) { return config_from(device_with(keys)).device({}); }

}  // namespace

TEST(OwnPoints, TakeTheDevicesWordOrderUnlessTheyStateOne) {
  const Device device = own_device(
      "word_order: cdab, points: [{name: b, address: 2, type: float32}, {name: a, address: 0, type: int32, word_order: "
      "abcd}]");
  EXPECT_EQ(device.profile->point("b")->encoding.order, WordOrder::cdab);
  EXPECT_EQ(device.profile->point("a")->encoding.order, WordOrder::abcd);
}

TEST(OwnPoints, AddToAProfileAndLeaveItsOtherUsersAlone) {
  const Config config = config_from(
      "lines: [{port: /a, baud: 9600, devices: [{unit: 1, name: it, profile: shimaden-fp93, points: {name: extra, "
      "address: 1, invalid_if: pv}}, {unit: 2, profile: shimaden-fp93}]}]\n"
      "virtual_units: {unit: 9, blocks: [{at: 0, unit: 1, point: extra, poll: 1s}, {at: 1, unit: 1, point: pv, poll: "
      "1s}]}");
  const Profile& own = *config.device({0, 0}).profile;
  const Profile& plain = *config.device({0, 1}).profile;
  EXPECT_EQ(own.points.size(), plain.points.size() + 1);
  EXPECT_EQ(own.point("pv")->range(), plain.point("pv")->range());
  EXPECT_EQ(plain.point("extra"), nullptr);
}

TEST(OwnPoints, AReloadSeesEveryChangeToThem) {
  const Device device = own_device("points: {name: a, address: 0, type: int32}");
  EXPECT_TRUE(device.has_profile_of(own_device("retries: 1,   points: {name: a, address: 0, type: int32}")));
  EXPECT_FALSE(device.has_profile_of(own_device("points: {name: a, address: 1, type: int32}")));
  EXPECT_FALSE(device.has_profile_of(own_device("points: {name: a, address: 0, type: int32}, word_order: cdab")));
}

TEST(OwnPoints, MistakesAreReportedWithACure) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"points: {name: a, adress: 0}", "did you mean \"address\""},
      {"points: {name: a, address: 40001}", "table: holding, address: 0"},
      {"points: {name: a, address: 0, decimals: dp}", "no point is named"},
      {"profile: shimaden-fp93, points: {name: pv, address: 0}", "two points are named"},
      {"profile: f331-uni, points: {name: a, address: 0}", "copy its profile"},
      {"profile: f331-modbus, word_order: cdab", "a profile states its own"},
  };
  for (const auto& [keys, cure] : cases) EXPECT_THAT(problems_in(device_with(keys)), HasSubstr(cure)) << keys;
  EXPECT_EQ(problems_in(device_with("numbering: 0, points: {name: a, address: 40001}")), "");
}

TEST(OwnPoints, OneOfThemDoesNotTearOtherValuesOfTwoRegisters) {
  const Device device = own_device("max_registers: 3, points: {name: a, address: 100}");
  EXPECT_THAT(make_driver(device)->cuts_in({Table::holding, 0, 4}), ElementsAre(2));
}

}  // namespace rtugate
