#include <set>

#include "support/linked_plant.h"

namespace rtugate {

class FaultFlags : public LinkedPlant {
 protected:
  /// Register 0 of the virtual unit is the point, and register 1 the device's own register.
  void start_sensor(int flag_address, const std::string& device_keys = "") {
    for (const int address : {0, 1, flag_address}) cells.try_emplace({Table::holding, address});
    start(
        "- {name: heat, address: 0, invalid_if: status bit 4}\n- {name: other, address: 1}\n"
        "- {name: status, type: uint16, address: " +
            std::to_string(flag_address) + "}",
        "{at: 0, unit: 1, point: heat, poll: 100ms}, {at: 1, unit: 1, address: 0, poll: 100ms}", device_keys);
  }
  void set(int heat, int flag_address, int status) {
    holding(0) = heat;
    holding(flag_address) = status;
  }
  /// What a client gets that asks every millisecond.
  std::set<Pdu> answers_during(Duration time) {
    std::set<Pdu> answers;
    for (const Time end = now + time; now < end; pass(1ms)) answers.insert(ask(100, "03 0000 0001"));
    return answers;
  }
};

TEST_F(FaultFlags, AFlaggedPointIsBadWhileTheDevicesOwnRegisterPasses) {
  start_sensor(2);
  set(0x111, 2, 0x0F);
  pass(90ms);
  EXPECT_THAT(requests, ElementsAre("0300000003"));
  EXPECT_EQ(ask(100, "03 0000 0001"), hex("03 02 0111"));
  set(0x999, 2, 0x10);
  pass(100ms);
  EXPECT_EQ(ask(100, "03 0000 0001"), hex("83 04"));
  EXPECT_EQ(ask(100, "01 EA60 0002"), hex("01 01 02"));
  EXPECT_EQ(ask(100, "03 0001 0001"), hex("03 02 0999"));
  EXPECT_EQ(ask(1, "03 0000 0001"), hex("03 02 0999"));
}

TEST_F(FaultFlags, AFlagInAnotherFrameIsReadBeforeAndAfterTheValue) {
  start_sensor(9);
  pass(90ms);
  EXPECT_THAT(requests, ElementsAre("0300090001", "0300000001", "0300090001"));
}

TEST_F(FaultFlags, TheNumberOfAFaultNeverShowsWheneverTheFaultBeginsOrEnds) {
  for (const auto& [flag, keys] : {std::pair{2, ""}, {2, "max_registers: 1"}, {2, "max_registers: 2"}, {9, ""}}) {
    start_sensor(flag, keys);
    for (int good_frames = 1; good_frames <= 4; ++good_frames) {
      int frames = 0;
      after_request = [&, address = flag](const std::string&) {
        const bool is_good = ++frames % (good_frames + 3) < good_frames;
        set(is_good ? 0x111 : 0x999, address, is_good ? 0 : 0x10);
      };
      EXPECT_THAT(answers_during(800ms), Not(testing::Contains(hex("03 02 0999")))) << flag << keys << good_frames;
      after_request = nullptr;
    }
    set(0x111, flag, 0);
    pass(200ms);
    EXPECT_THAT(answers_during(300ms), ElementsAre(hex("03 02 0111"))) << flag << keys;
  }
}

TEST_F(FaultFlags, AClientsReadOfTheFlagDoesNotVouchForAnOlderValue) {
  set(0x999, 9, 0x10);
  start_sensor(9);
  pass(50ms);
  set(0x111, 9, 0);
  EXPECT_EQ(ask(1, "03 0009 0001"), hex("03 02 0000"));
  EXPECT_EQ(ask(100, "03 0000 0001"), hex("83 04"));
}

TEST_F(FaultFlags, AFlagThatCannotBeReadLeavesNoValueAndSpoilsNoOtherBlock) {
  set(0x111, 9, 0);
  start_sensor(9);
  pass(90ms);
  cells.erase({Table::holding, 9});
  pass(100ms);
  EXPECT_EQ(ask(100, "03 0000 0001"), hex("83 0B"));
  pass(1s);
  EXPECT_EQ(ask(100, "03 0001 0001"), hex("03 02 0111"));
  holding(9) = 0;
  pass(100ms);
  EXPECT_EQ(ask(100, "03 0000 0001"), hex("03 02 0111"));
}

TEST_F(FaultFlags, AReloadKeepsTheVerdictAndAWriteWaitsForANewOne) {
  set(0x999, 9, 0x10);
  start_sensor(9);
  pass(90ms);
  start_sensor(9);
  EXPECT_EQ(ask(100, "03 0000 0001"), hex("83 04"));
  holding(0) = 0x111;
  EXPECT_EQ(ask(1, "06 0009 0000"), hex("06 0009 0000"));
  EXPECT_EQ(ask(100, "03 0000 0001"), hex("03 02 0111"));
}

TEST_F(FaultFlags, APointAndItsRealTwinShareTheirFlags) {
  cells = {{{Table::holding, 0}, 10}, {{Table::holding, 4}, 0x3F80}, {{Table::holding, 5}, 0}};
  for (const auto& [own, twin] : {std::pair{"valid_if: ok", ""}, {"", "valid_if: ok"}}) {
    start(std::string{"- {name: count, address: 0, real: flow, "} + own +
              "}\n- {name: flow, address: 4, type: float32, " + twin + "}\n- {name: ok, table: discrete, address: 0}",
          "{at: 0, unit: 1, point: count, poll: 100ms, on_stale: 7},"
          "{at: 1, unit: 1, point: count, type: float32, poll: 100ms, on_stale: 0}");
    for (const int is_ok : {1, 0}) {
      cells[{Table::discrete, 0}] = is_ok;
      pass(250ms);
      EXPECT_EQ(ask(100, "03 0000 0003"), hex(is_ok != 0 ? "03 06 000A 3F800000" : "03 06 0007 00000000")) << own;
    }
  }
}

TEST_F(FaultFlags, APowerOfTenComesInTheFrameOfItsValueWhereItCan) {
  for (const int address : {0, 1, 2}) holding(address) = 1;
  start("- {name: a, address: 0, exponent_point: sf}\n- {name: b, address: 1}\n- {name: sf, address: 2}",
        "{at: 0, unit: 1, point: a, type: float32, poll: 100ms}");
  pass(90ms);
  EXPECT_THAT(requests, ElementsAre("0300000003"));
}

TEST_F(FaultFlags, OneReplyOfATextInstrumentFillsTheMemoryOfAllItsPoints) {
  int frames = 0;
  device("/a", 1) = [&](ByteView, Time) -> simulator::Reaction {
    return text(++frames == 1 ? "001,002,003,---<CR>" : "009,009,009,009<CR>");
  };
  start(
      "- {name: a, address: 0, read: get}\n- {name: b, address: 10, read: get}\n- {name: c, address: 11, read: get}\n"
      "- {name: d, address: 20, read: get}\n"
      "commands: {get: {send: 'Q<CR>', reply: '{a:dec3},{b:dec3},{c:dec3},{d:dec3}<CR>'}}",
      "{at: 0, unit: 1, point: a, poll: 10s}", "max_age: 60s");
  pass(50ms);
  EXPECT_EQ(ask(1, "03 000A 0002"), hex("03 04 0002 0003"));
  EXPECT_EQ(frames, 1);
  EXPECT_EQ(ask(1, "03 0014 0001"), hex("03 02 0009"));
  EXPECT_EQ(ask(1, "03 000B 0001"), hex("03 02 0009"));
  EXPECT_EQ(frames, 2);
}

TEST_F(FaultFlags, APointIsRememberedThoughItsNeighbourInTheReplyHasNoValue) {
  int frames = 0;
  device("/a", 1) = [&](ByteView, Time) -> simulator::Reaction {
    ++frames;
    return text("001,---,003<CR>");
  };
  start(
      "- {name: a, address: 0, read: get}\n- {name: b, address: 1, read: get}\n- {name: c, address: 2, read: get}\n"
      "- {name: z, address: 9, last: a}\n"
      "commands: {get: {send: 'Q<CR>', reply: '{a:dec3},{b:dec3},{c:dec3}<CR>'}}",
      "{at: 0, unit: 1, point: z, poll: 10s}", "max_age: 60s");
  EXPECT_EQ(ask(1, "03 0000 0001"), hex("03 02 0001"));
  EXPECT_EQ(ask(1, "03 0000 0001"), hex("03 02 0001"));
  EXPECT_EQ(ask(1, "03 0002 0001"), hex("03 02 0003"));
  EXPECT_EQ(frames, 1);
}

TEST_F(FaultFlags, AnOverloadedF331HasNoWeightInAVirtualUnitInAnyType) {
  std::string status = "RC0000000";
  device("/a", 1) = [&](ByteView frame, Time) -> simulator::Reaction {
    return text("ID01" + (frame[5] == 'C' ? status : "RA+010.00") + "<CR>");
  };
  configure(
      "lines: [{port: /a, baud: 115200, devices: [{unit: 1, profile: f331-uni}]}]\nvirtual_units: [{unit: 100, blocks: "
      "[{at: 0, unit: 1, point: value, poll: 100ms}, {at: 1, unit: 1, point: value, type: float32, poll: 100ms}]}]");
  pass(90ms);
  EXPECT_EQ(ask(100, "03 0000 0003"), hex("03 06 03E8 41200000"));
  status = "RC0100000";
  pass(100ms);
  EXPECT_EQ(ask(100, "01 EA60 0002"), hex("01 01 00"));
}

}  // namespace rtugate
