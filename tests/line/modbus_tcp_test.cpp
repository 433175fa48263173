#include "line/diagnosis.h"
#include "support/fake_line.h"

namespace rtugate {

TEST(ModbusTcpLine, EachTryHasAnIdOfItsOwnAndAReplyWithAnOldOneIsDropped) {
  FakeLine line{"host: plc.example, units: [0], response_timeout: 100ms"};
  const auto first = line.ask(Unit{0}, "03 0000 0001");
  const auto second = line.ask(Unit{0}, "03 0001 0001");
  const Time began = line.expect_sent(hex("0001 0000 0006 00 03 0000 0001")).at;
  line.expect_sent(hex("0002 0000 0006 00 03 0000 0001"));
  EXPECT_LT(line.expect_sent(hex("0003 0000 0006 00 03 0001 0001")).at - began, 201ms);
  line.device_sends(hex("0001 0000 0005 00 03 02 1111 0002 0000 0005 00 03 02 1111 0003 0000 0005 00 03 02 2222"),
                    {.burst = 4});
  EXPECT_EQ(first.answer(), hex("83 0B"));
  EXPECT_EQ(second.answer(), hex("03 02 2222"));
  EXPECT_EQ(line.device(Unit{0}).counters.late, 2);
}

TEST(ModbusTcpLine, ARepeatedReadWaitsAMillisecondAtMostForThoseWhoJustHadIt) {
  FakeLine line{"host: plc.example, units: [1]"};
  const auto ask = [&](int client) { return line.ask(Unit{1}, "03 0000 0001", {.client = client}); };
  ask(1);
  line.next_frame();
  const auto second = ask(2);
  line.device_sends(hex("0001 0000 0005 01 03 02 1111"));
  line.pass(300us);
  const auto first = ask(1);
  const Time gathered = line.now();
  EXPECT_EQ(line.next_frame().at, gathered);
  line.device_sends(hex("0002 0000 0005 01 03 02 2222"));
  EXPECT_TRUE(first.is_answered() && second.is_answered());
  const Time ended = line.now();
  ask(1);
  EXPECT_EQ(line.next_frame().at, ended + 1ms);
}

TEST(ModbusTcpLine, TheRightIdIsNotEnough) {
  for (const char* reply :
       {"0005 02 03 02 1111", "0005 01 04 02 1111", "0007 01 03 04 1111 2222", "0007 01 03 02 0000 1111"}) {
    FakeLine line{"host: plc.example, units: [1], retries: 0"};
    const auto asked = line.ask(Unit{1}, "03 0000 0001");
    line.next_frame();
    line.device_sends(hex(std::string{"0001 0000"} + reply));
    EXPECT_EQ(asked.answer(), hex("83 0B")) << reply;
  }
}

TEST(ModbusTcpLine, AReplyEndsWithItsLastByteAndIsNeverAnEcho) {
  FakeLine line{"host: plc.example, units: [1]"};
  for (const char* pdu : {"41 0102 0304", "01 0300 0018", "06 0001 0002"}) {
    const auto asked = line.ask(Unit{1}, pdu);
    line.device_sends(line.next_frame().bytes, {.after = 0ms});
    EXPECT_TRUE(asked.is_answered());
    EXPECT_EQ(asked.answer(), hex(pdu));
  }
}

TEST(ModbusTcpLine, AnotherGatewaysExceptionIsPassedOnAndCountsAsAFailure) {
  FakeLine line{"host: plc.example, units: [1]"};
  for (const char* code : {"0A", "0B"}) {
    const auto asked = line.ask(Unit{1}, "03 0000 0001");
    line.device_sends(hex(to_hex(ByteView{line.next_frame().bytes}.first(2)) + "0000 0003 01 83" + code));
    EXPECT_EQ(asked.answer(), hex(std::string{"83"} + code));
  }
  EXPECT_EQ(line.device(Unit{1}).state, DeviceState::offline);
  line.expect_nothing_sent();
}

TEST(ModbusTcpLine, AfterAHangUpAReadIsTriedAgainAndAWriteIsNot) {
  FakeLine line{"host: plc.example, units: [1]"};
  const auto write = line.ask(Unit{1}, "06 0000 0001");
  const auto read = line.ask(Unit{1}, "03 0000 0001");
  for (int hang_ups = 0; hang_ups < 2; ++hang_ups) {
    line.next_frame();
    line.device_sends(hex("0001 00"));
    line.logic().port_closed(line.now());
    line.pass(50ms);
    line.logic().port_opened(line.now(), false);
  }
  line.expect_sent(hex("0003 0000 0006 01 03 0000 0001"));
  line.device_sends(hex("0003 0000 0005 01 03 02 1111"));
  EXPECT_EQ(write.answer(), hex("86 0B"));
  EXPECT_EQ(read.answer(), hex("03 02 1111"));
}

TEST(ModbusTcpLine, WhatIsNotModbusTcpIsDiagnosedUntilASoundReplyComes) {
  FakeLine line{"host: plc.example, units: [1]"};
  line.device_sends(text("Welcome<CR><LF>"));
  EXPECT_THAT(line.log(), HasSubstr("is not Modbus TCP"));
  EXPECT_EQ(diagnose(line.logic().status(line.now()), line.now()).cause, "wrong-framing");
  line.device_sends(hex("0009 0000 0003 01 83 02"));
  EXPECT_EQ(diagnose(line.logic().status(line.now()), line.now()).cause, "");
}

TEST(ModbusTcpLine, AfterThreeTimeoutsInARowItConnectsAnewAndLessSoonIfThatDidNotHelp) {
  FakeLine line{"host: plc.example, units: [1], retries: 0, offline_after: never, response_timeout: 3s"};
  const auto time_out = [&](int count) {
    for (int n = 0; n < count; ++n) {
      const auto asked = line.ask(Unit{1}, "03 0000 0001");
      line.next_frame();
      line.device_sends(hex("FF"));
      EXPECT_EQ(asked.answer(), hex("83 0B"));
    }
    return line.connections();
  };
  EXPECT_EQ(time_out(2), 1);
  EXPECT_EQ(time_out(1), 2);
  EXPECT_EQ(time_out(5), 2);
  EXPECT_EQ(time_out(1), 3);
  const auto asked = line.ask(Unit{1}, "03 0000 0001");
  line.device_sends(hex(to_hex(ByteView{line.next_frame().bytes}.first(2)) + "0000 0005 01 03 02 1111"));
  EXPECT_EQ(asked.answer(), hex("03 02 1111"));
  EXPECT_EQ(line.logic().status(line.now()).warnings.at(0).cause, "stops-answering");
  EXPECT_EQ(time_out(3), 4);
}

TEST(ModbusTcpLine, WithoutIdsAReplyThatBreaksOffEndsTheConnection) {
  FakeLine line{"host: plc.example, units: [1], retries: 0, transaction_id: any"};
  const auto asked = line.ask(Unit{1}, "03 0000 0008");
  line.next_frame();
  line.device_sends(hex("0000 0000 0013 01 03 10 1111"));
  EXPECT_EQ(asked.answer(), hex("83 0B"));
  EXPECT_EQ(line.connections(), 2);
}

TEST(RawLine, AReplyMayComeInPiecesWithLongPauses) {
  FakeLine line{"host: 'shed.example:4001', protocol: modbus-rtu, baud: 19200, units: [1], retries: 0"};
  const auto asked = line.ask(Unit{1}, "03 0000 0002");
  line.expect_sent("01 03 0000 0002");
  line.device_sends("01 03 04 1111 2222", {.burst = 3, .pause = 250ms});
  EXPECT_EQ(asked.answer(), hex("03 04 1111 2222"));
}

}  // namespace rtugate
