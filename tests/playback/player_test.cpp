#include "playback/player.h"

#include "harness/process.h"
#include "profile/reading/profile_library.h"
#include "support/helpers.h"

namespace rtugate {

class Playing : public testing::Test {
 protected:
  void play(const std::string& device_keys) {
    Problems problems;
    std::vector<Source> profiles;
    const auto config = parse_config({folder.path() + "/rtugate.yaml",
                                      "lines: [{port: /dev/a, baud: 9600, devices: [{unit: 7, " + device_keys + "}]}]"},
                                     problems, &profiles);
    if (!config) throw std::runtime_error(problems.text());
    device = config->lines[0].setup.devices[0];
    player = player_for({&device}, profiles);
  }
  void play_own(const std::string& yaml) {
    write_file(folder.path() + "/own.yaml", "name: own\n" + yaml);
    play("profile: own.yaml");
  }
  std::string reply_to(std::string_view request) const {
    const auto reply = player.respond(text(request), Time{});
    return reply ? spelled(*reply) : "not heard";
  }
  std::string next_frame() const { return spelled(player.talker->frame(Time{})); }

  TemporaryFolder folder;
  Device device;
  Player player;
};

TEST_F(Playing, AnExampleIsMovedToTheDevicesAddressAndChecksummedAgain) {
  play("profile: pfeiffer");
  EXPECT_EQ(reply_to("0070030902=?113<CR>"), "0071030906000633038<CR>");
  EXPECT_EQ(reply_to("1230030902=?112<CR>"), "not heard");
}

TEST_F(Playing, MadeUpValuesRaiseNoFaultFlag) {
  play_own(
      "points: [{name: heat, address: 0, valid_if: [ok, mode is 3], invalid_if: errors bit 2},"
      "{name: ok, address: 1, bit: 4}, {name: mode, address: 2}, {name: errors, address: 3, allowed: [0, 13]}]");
  EXPECT_EQ(player.respond(rtu("07 03 0001 0003"), Time{}), rtu("07 03 06 0010 0003 0000"));
}

TEST_F(Playing, AMadeUpValueKeepsToTheRangeOfAPointThatIsOnlyRead) {
  play_own(R"(
commands: {get: {send: "{no}?<CR>", reply: "{value:dec}<CR>"}}
points: [{name: a, address: 0, read: get, with: {no: A}}, {name: b, address: 1, read: get, with: {no: B}, range: [1, 5]}]
examples: [{point: a, send: "A?<CR>", reply: "700<CR>", value: 700}])");
  EXPECT_EQ(reply_to("B?<CR>"), "3<CR>");
}

TEST_F(Playing, AnExampleTakesTheDevicesOptions) {
  play("profile: dcon, address: 0x12, options: {checksum: 'on'}");
  EXPECT_EQ(reply_to("#120B6<CR>"), ">+1.45679E<CR>");
}

TEST_F(Playing, AWrittenValueReadsBackAndOtherPointsKeepTheirs) {
  play("profile: f331-uni");
  EXPECT_EQ(reply_to("NO07W03-00042<CR>"), "");
  EXPECT_EQ(reply_to("NO07W03<CR>"), "ID07W03-00042<CR>");
  EXPECT_EQ(reply_to("NO07W02<CR>"), "ID07W02+00100<CR>");
}

TEST_F(Playing, ABorrowedReplyStaysWithinThePointsRange) {
  play("profile: f331-uni");
  EXPECT_EQ(reply_to("NO07W12<CR>"), "ID07W12+00001<CR>");
}

TEST_F(Playing, AnExampleThatFailsIsNotPlayedAndTheNoteNamesThePoint) {
  play_own(R"(protocol: text
errors: [{reply: "E<CR>"}]
commands: {a: {send: "A<CR>", reply: "{a:dec2}<CR>"}, b: {send: "B<CR>", reply: "{b:dec2}<CR>"}}
points: [{name: a, address: 0, read: a}, {name: b, address: 1, read: b, invalid: [0]}]
examples:
  - {point: a, send: "A<CR>", reply: "E<CR>", exception: 4}
  - {point: a, send: "A<CR>", reply: "12<CR>", value: 12})");
  EXPECT_EQ(reply_to("A<CR>"), "12<CR>");
  EXPECT_EQ(reply_to("B<CR>"), "00<CR>");
  EXPECT_THAT(player.note, HasSubstr("cannot play b: add an example"));
}

TEST_F(Playing, AStreamRepeatsTheFramesThatLeaveEveryValueStanding) {
  play_own(R"(protocol: text
stream: "#{address:dec2},{a:dec2},{b:dec2}<CR>"
points: [{name: a, address: 0}, {name: b, address: 1, invalid: [99]}]
examples:
  - {point: a, reply: "#01,10,99<CR>", value: 10}
  - {point: a, reply: "#01,11,01<CR>", value: 11}
  - {point: b, reply: "#01,12,02<CR>", value: 2})");
  EXPECT_EQ(next_frame(), "#07,11,01<CR>");
  EXPECT_EQ(next_frame(), "#07,12,02<CR>");
  EXPECT_EQ(next_frame(), "#07,11,01<CR>");
  EXPECT_LT(player.talker->period, device.timing.max_age / 2);
}

TEST_F(Playing, TheStepsOfACommandComeInOrder) {
  play_own(R"(protocol: text
commands:
  get: {send: "PR{n}<CR>", reply: "<ACK>", then: {send: "<ENQ>", reply: "{value:dec2}<CR>"}}
points: [{name: a, address: 0, read: get, with: {n: 1}}, {name: b, address: 1, read: get, with: {n: 2}}]
examples:
  - {point: a, send: "PR1<CR>", reply: "<ACK>", then: {send: "<ENQ>", reply: "11<CR>"}, value: 11}
  - {point: b, send: "PR2<CR>", reply: "<ACK>", then: {send: "<ENQ>", reply: "22<CR>"}, value: 22})");
  EXPECT_EQ(reply_to("<ENQ>"), "not heard");
  EXPECT_EQ(reply_to("PR2<CR>"), "<ACK>");
  EXPECT_EQ(reply_to("<ENQ>"), "22<CR>");
  EXPECT_EQ(reply_to("PR1<CR>"), "<ACK>");
  EXPECT_EQ(reply_to("<ENQ>"), "11<CR>");
}

TEST_F(Playing, AProfileWithoutExamplesSaysSo) {
  play_own("protocol: text\nstream: '{a:dec2}<CR>'\npoints: [{name: a, address: 0}]");
  EXPECT_FALSE(player.talker);
  EXPECT_THAT(player.note, HasSubstr("cannot be played, since no example of own suits it"));
}

TEST_F(Playing, AModbusDeviceHoldsValidValuesAndKeepsWrites) {
  play_own(R"(points:
  - {name: a, address: 0, unit: V, scale: 0.1}
  - {name: b, address: 1, type: bcd16, allowed: [1234]}
  - {name: c, address: 2, valid: [-8, -4]}
  - {name: d, address: 3, range: [1000, 2000]})");
  EXPECT_EQ(player.respond(rtu("07 03 0000 0005"), Time{}), rtu("07 03 0A 08FC 1234 FFFA 05DC 0000"));
  player.respond(rtu("07 06 0003 03E9"), Time{});
  EXPECT_EQ(player.respond(rtu("07 03 0003 0001"), Time{}), rtu("07 03 02 03E9"));
}

TEST_F(Playing, EveryBuiltInProfileIsPlayed) {
  for (const std::string& name : builtin_profile_names()) {
    play("profile: " + name);
    EXPECT_TRUE(player.respond || player.talker) << name;
    if (device.protocol == "text" && !device.is_talker()) {
      EXPECT_THAT(player.note, Not(HasSubstr("cannot"))) << name;
    }
  }
}

}  // namespace rtugate
