#include "support/fake_line.h"

namespace rtugate {

class F331 : public testing::Test {
 protected:
  FakeLine::Asked ask(std::string_view pdu) { return line.ask(Unit{10}, pdu); }

  FakeLine line{
      "baud: 19200, format: 8E1, retries: 0, devices: [{unit: 10, address: 1, profile: f331-uni}, {unit: 2}]"};
};

TEST_F(F331, AReadSendsEachCommandThatItNeedsOnce) {
  const auto asked = ask("04 0000 000A");
  line.exchange("NO01RC<CR>", "ID01RC1001103<CR>");
  line.exchange("NO01RD<CR>", "ID01RD1010103<CR>");
  line.exchange("NO01RA<CR>", "ID01RA+010.00<CR>");
  line.exchange("NO01RB<CR>", "ID01RB-001.25<CR>");
  EXPECT_EQ(asked.answer(), hex("04 14 9030 00C5 0302 03E8 FF83 0000 0000 0000 0000 0000"));
  line.expect_nothing_sent();
}

TEST_F(F331, DiscreteInputsMatchTheManualsModbusExample) {
  const auto asked = ask("02 0000 0010");
  line.exchange("NO01RC<CR>", "ID01RC0000000<CR>");
  line.exchange("NO01RD<CR>", "ID01RD0000012<CR>");
  EXPECT_EQ(asked.answer(), hex("02 02 20 04"));
}

TEST_F(F331, FloatsHaveThePointApplied) {
  const auto asked = ask("04 0064 0005");
  line.exchange("NO01RA<CR>", "ID01RA+010.00<CR>");
  line.exchange("NO01RB<CR>", "ID01RB-001.25<CR>");
  line.exchange("NO01RC<CR>", "ID01RC0000000<CR>");
  EXPECT_EQ(asked.answer(), hex("04 0A 4120 0000 BFA0 0000 0000"));
}

TEST_F(F331, EveryLikelyLayoutWithoutDecimalsIsTaken) {
  for (const std::string value : {"+01234.", "+01234 ", "+01234", "+001234"}) {
    const auto asked = ask("04 0003 0001");
    line.exchange("NO01RA<CR>", "ID01RA" + value + "<CR>");
    EXPECT_EQ(asked.answer(), hex("04 02 04D2")) << value;
  }
}

TEST(F331Replies, AValueThatHasLostARequiredPointIsAskedForAgain) {
  for (const std::string value : {"+01000", "+01000 ", "+010600", "+01000."}) {
    FakeLine line{"baud: 19200, devices: [{unit: 1, profile: f331-uni, options: {decimal_point: required}}]"};
    const auto asked = line.ask(Unit{1}, "04 0003 0001");
    line.exchange("NO01RA<CR>", "ID01RA" + value + "<CR>");
    line.exchange("NO01RA<CR>", "ID01RA+010.01<CR>");
    EXPECT_EQ(asked.answer(), hex("04 02 03E9")) << value;
  }
}

TEST(F331Replies, AnythingButTheExactReplyIsNone) {
  for (const char* reply : {"ID01RA+10.00<CR>", "ID01RA+0100.00<CR>", "ID01RA010.00<CR>", "ID01RA+0<NUL>0.00<CR>",
                            "ID02RA+010.00<CR>", "ID01RB+010.00<CR>", "ID01RA+010.00", "ID01RA+0.1.000<CR>"}) {
    FakeLine line{"baud: 19200, retries: 0, devices: [{unit: 1, profile: f331-uni}]"};
    const auto asked = line.ask(Unit{1}, "04 0003 0001");
    line.exchange("NO01RA<CR>", reply);
    EXPECT_EQ(asked.answer(), hex("84 0B")) << reply;
  }
}

TEST_F(F331, AValueBeyondSixteenBitsIsAnException) {
  const auto asked = ask("04 0003 0001");
  line.exchange("NO01RA<CR>", "ID01RA+400.00<CR>");
  EXPECT_EQ(asked.answer(), hex("84 04"));
}

TEST_F(F331, FiveMillisecondsFollowAReplyEvenOneThatEndsInLf) {
  ask("04 0003 0002");
  line.expect_sent(text("NO01RA<CR>"));
  line.device_sends(text("ID01RA+010.00<CR><LF>"), {.burst = 1});
  EXPECT_EQ(line.expect_sent(text("NO01RB<CR>")).gap, 5ms);
  EXPECT_EQ(line.logic().status(line.now()).counters.stray_bytes, 0);
}

TEST_F(F331, AWriteIsReadBackAfterAPause) {
  const auto asked = ask("06 0001 FF06");
  line.expect_sent(text("NO01W02-00250<CR>"));
  EXPECT_EQ(line.expect_sent(text("NO01W02<CR>")).gap, 20ms);
  line.device_sends(text("ID01W02-00250<CR>"));
  EXPECT_EQ(asked.answer(), hex("06 0001 FF06"));
}

TEST_F(F331, ALockedWriteFailsAndTheRestIsNotSent) {
  const auto asked = ask("10 0008 0002 04 0014 0001");
  line.expect_sent(text("NO01W11000020<CR>"));
  line.exchange("NO01W11<CR>", "ID01W11000030<CR>");
  EXPECT_EQ(asked.answer(), hex("90 04"));
  line.expect_nothing_sent();
}

TEST_F(F331, WhatCannotBeRightIsRefusedBeforeAnythingIsSent) {
  const std::pair<const char*, const char*> cases[] = {
      {"06 0001 2710", "86 03"},          {"06 0004 FFFF", "86 03"},        {"10 0008 0002 04 0007 0009", "90 03"},
      {"06 0013 0001", "86 02"},          {"06 0014 0000", "86 02"},        {"06 0085 0001", "86 02"},
      {"03 001F 0002", "83 02"},          {"04 000A 0001", "84 02"},        {"01 0008 0001", "81 02"},
      {"02 0010 0001", "82 02"},          {"0F 0000 0002 01 03", "8F 03"},  {"0F 0002 0002 01 03", "8F 03"},
      {"0F 0004 0003 01 05", "8F 03"},    {"05 0007 FF00", "85 02"},        {"11", "91 01"},
      {"03 0000 0000", "83 03"},          {"05 0002 0000", "05 0002 0000"}, {"01 0000 0008", "01 01 00"},
      {"03 0014 0002", "03 04 0000 0000"}};
  for (const auto& [request, answer] : cases) EXPECT_EQ(ask(request).answer(), hex(answer)) << request;
  line.expect_nothing_sent();
}

TEST_F(F331, ACommandWithoutAReplyIsConfirmedOnlyIfTheIndicatorIsThere) {
  const auto heard = ask("0F 0000 0008 01 04");
  line.expect_sent(text("NO01CG<CR>"));
  line.exchange("NO01RD<CR>", "ID01RD0010000<CR>");
  EXPECT_EQ(heard.answer(), hex("0F 0000 0008"));
  const auto unheard = ask("05 0000 FF00");
  line.expect_sent(text("NO01CE<CR>"));
  line.expect_sent(text("NO01RD<CR>"));
  EXPECT_EQ(unheard.answer(), hex("85 0B"));
}

TEST_F(F331, TheLastCalibrationReplyIsKept) {
  const std::tuple<const char*, const char*, const char*> cases[] = {
      {"L", "85 04", "0065"}, {"R", "05 0006 FF00", "0064"}, {"7", "85 04", "0007"}, {"0", "05 0006 FF00", "0000"}};
  for (const auto& [reply, answer, kept] : cases) {
    const auto asked = ask("05 0006 FF00");
    const auto read = ask("04 0068 0001");
    line.exchange("NO01CV<CR>", std::string{"ID01NV"} + reply + "<CR>");
    EXPECT_EQ(asked.answer(), hex(answer));
    EXPECT_EQ(read.answer(), hex(std::string{"04 02"} + kept));
  }
}

TEST_F(F331, OtherClientsGetTheLineBetweenTheCommandsOfOneRequest) {
  ask("03 0000 0002");
  line.expect_sent(text("NO01W01<CR>"));
  line.ask(Unit{2}, "07", {.client = 2});
  line.device_sends(text("ID01W01+00100<CR>"));
  line.expect_sent("02 07");
  line.device_sends("02 07 00");
  line.expect_sent(text("NO01W02<CR>"));
}

TEST_F(F331, AnotherClientsWriteDoesNotComeBetweenAWriteAndItsReadingBack) {
  const auto first = ask("06 0001 0001");
  line.ask(Unit{10}, "06 0001 0002", {.client = 2});
  line.expect_sent(text("NO01W02+00001<CR>"));
  line.exchange("NO01W02<CR>", "ID01W02+00001<CR>");
  EXPECT_EQ(first.answer(), hex("06 0001 0001"));
  line.expect_sent(text("NO01W02+00002<CR>"));
}

TEST(F331OnRs232, FramesHaveNoIdAndTheOtherInterfaceIsTheWritableOne) {
  FakeLine line{"baud: 19200, devices: [{unit: 100, profile: f331-uni, options: {interface: rs232c}}]"};
  EXPECT_EQ(line.ask(Unit{100}, "06 0087 0001").answer(), hex("86 02"));
  const auto asked = line.ask(Unit{100}, "06 0084 A0F0");
  line.expect_sent(text("W32041200<CR>"));
  line.exchange("W32<CR>", "W32041200<CR>");
  EXPECT_EQ(asked.answer(), hex("06 0084 A0F0"));
}

TEST_F(F331, TheEquivalentInputKeepsItsDigitsInTheRegister) {
  for (int count = 500; count <= 3000; count += 7) {
    const std::string digits = std::to_string(1000000 + count).substr(1);
    const Pdu request = write_request({{Table::holding, 18, 1}, {static_cast<std::uint16_t>(count)}});
    const auto asked = line.ask(Unit{10}, request, {});
    line.expect_sent(text("NO01W42" + digits + "<CR>"));
    line.exchange("NO01W42<CR>", "ID01W42" + digits + "<CR>");
    ASSERT_EQ(asked.answer(), request);
  }
}

TEST(F331Stream, FormatOneEndsInCrOrInCrLf) {
  for (const std::string end : {"<CR>", "<CR><LF>"}) {
    FakeLine line{"baud: 19200, devices: [{unit: 5, profile: f331-stream1}]"};
    for (const char* value : {"+010.00", "+010.01", "+010.02"})
      line.device_sends(text(std::string{"GS05,S,G,G,G,N,"} + value + end), {.burst = 1});
    EXPECT_EQ(line.ask(Unit{5}, "04 0003 0001").answer(), hex("04 02 03EA")) << end;
    line.pass(100ms);
    EXPECT_EQ(line.logic().status(line.now()).counters.stray_bytes, 0) << end;
  }
}

TEST(F331Broadcast, GoesToId99AndIsNotReadBack) {
  FakeLine line{
      "baud: 19200, format: 8E1, broadcast: true, devices: [{unit: 1, profile: f331-uni}, {unit: 2, profile: "
      "f331-uni}]"};
  const auto limits = line.ask(Unit{0}, "10 0001 0002 04 0064 FFFF");
  line.expect_sent(text("NO99W02+00100<CR>"));
  EXPECT_GE(line.expect_sent(text("NO99W03-00001<CR>")).gap, 100ms);
  EXPECT_EQ(limits.answer(), hex("10 0001 0002"));
  const auto calibration = line.ask(Unit{0}, "05 0004 FF00");
  line.expect_sent(text("NO99CA<CR>"));
  EXPECT_EQ(calibration.answer(), hex("05 0004 FF00"));
  const std::pair<const char*, const char*> unsent[] = {{"06 0001 2710", "86 03"},
                                                        {"06 0013 0001", "86 02"},
                                                        {"03 0000 0001", "83 0A"},
                                                        {"05 0002 0000", "05 0002 0000"}};
  for (const auto& [request, answer] : unsent) EXPECT_EQ(line.ask(Unit{0}, request).answer(), hex(answer)) << request;
  line.expect_nothing_sent();
}

TEST(F331Broadcast, NeedsNoEighthBit) {
  EXPECT_EQ(problems_in("lines: [{port: /dev/a, baud: 9600, format: 7E1, broadcast: true, devices: [{unit: 1, profile: "
                        "f331-uni}]}]"),
            "");
}

TEST(F331Broadcast, BesideModbusDevicesItIsForThemAlone) {
  FakeLine line{"baud: 19200, broadcast: true, devices: [{unit: 1, profile: f331-uni}, {unit: 2}]"};
  line.ask(Unit{0}, "06 0001 0064");
  line.expect_sent("00 06 0001 0064");
  line.expect_nothing_sent();
}

TEST(F331Broadcast, IsRefusedWhereNotEveryDeviceWouldUnderstandIt) {
  for (const std::string other : {"profile: dcon", "profile: taie-fy", "profile: f331-uni, baud: 9600"}) {
    const std::string keys =
        "baud: 19200, broadcast: true, devices: [{unit: 1, profile: f331-uni}, {unit: 2, " + other + "}]";
    EXPECT_THAT(problems_in("lines: [{port: /dev/a, " + keys + "}]"), HasSubstr("writes to unit 0 get exception 0A"));
    FakeLine line{keys};
    EXPECT_EQ(line.ask(Unit{0}, "06 0001 0064").answer(), hex("86 0A")) << other;
    line.expect_nothing_sent();
  }
}

}  // namespace rtugate
