#include "line/diagnosis.h"
#include "support/own_profile.h"

namespace rtugate {

TEST(Steps, NothingElseIsSentOnTheLineBetweenTheStepsOfACommand) {
  FakeLine line{"baud: 9600, devices: [{unit: 1, profile: pfeiffer-tpg}, {unit: 2}]"};
  const auto first = line.ask(Unit{1}, "04 0000 0002");
  line.expect_sent(text("PR1<CR><LF>"));
  line.ask(Unit{2}, "03 0000 0001", {.client = 2, .priority = Priority::high});
  const auto second = line.ask(Unit{1}, "04 0002 0002", {.client = 3});
  line.device_sends(text("<ACK><CR><LF>"));
  line.exchange("<ENQ>", "0, 2.0000E+00<CR><LF>");
  line.expect_sent("02 03 0000 0001");
  line.device_sends("02 03 02 0000");
  line.exchange("PR2<CR><LF>", "<NAK><CR><LF>");
  EXPECT_EQ(first.answer(), hex("04 04 4000 0000"));
  EXPECT_EQ(second.answer(), hex("84 04"));
  line.expect_nothing_sent();
}

TEST(Steps, ARetryStartsAtTheFirstStepAndEnds) {
  FakeLine line{"baud: 9600, retries: 1, offline_after: never, devices: [{unit: 1, profile: pfeiffer-tpg}, {unit: 2}]"};
  const auto asked = line.ask(Unit{1}, "04 0000 0002");
  for (int tries = 0; tries < 2; ++tries) {
    line.exchange("PR1<CR><LF>", "<ACK><CR><LF>");
    line.expect_sent(text("<ENQ>"));
  }
  EXPECT_EQ(asked.answer(), hex("84 0B"));
  line.ask(Unit{2}, "03 0000 0001");
  line.expect_sent("02 03 0000 0001");
}

TEST(Steps, ALateReplyOfOneGaugeIsNotGivenForTheOther) {
  FakeLine line{"baud: 9600, retries: 0, response_timeout: 100ms, devices: [{unit: 1, profile: pfeiffer-tpg}]"};
  line.ask(Unit{1}, "04 0000 0002");
  const auto second = line.ask(Unit{1}, "04 0002 0002");
  line.exchange("PR1<CR><LF>", "<ACK><CR><LF>");
  line.expect_sent(text("<ENQ>"));
  line.expect_sent(text("PR2<CR><LF>"));
  line.device_sends(text("0, 1.0000E+00<CR><LF><ACK><CR><LF>"));
  line.exchange("<ENQ>", "0, 2.0000E+00<CR><LF>");
  EXPECT_EQ(second.answer(), hex("04 04 4000 0000"));
}

TEST(Steps, TwoClientsThatEachWriteOneOfThreeFieldsKeepEachOthers) {
  FakeLine line{"baud: 9600, devices: [{unit: 1, profile: lakeshore-336}]"};
  const auto p = line.ask(Unit{1}, "10 0000 0002 04 4120 0000");
  const auto d = line.ask(Unit{1}, "10 0004 0002 04 4000 0000", {.client = 2});
  line.exchange("PID? 1<CR><LF>", "+0050.0,+0020.5,+000.0<CR><LF>");
  line.expect_sent(text("PID 1,10,20.5,0<CR><LF>"));
  for (int n = 0; n < 2; ++n) line.exchange("PID? 1<CR><LF>", "+0010.0,+0020.5,+000.0<CR><LF>");
  line.expect_sent(text("PID 1,10,20.5,2<CR><LF>"));
  line.exchange("PID? 1<CR><LF>", "+0010.0,+0020.5,+000.0<CR><LF>");
  EXPECT_EQ(p.answer(), hex("10 0000 0002"));
  EXPECT_EQ(d.answer(), hex("90 04"));
}

TEST(Steps, AWriteOfAllFieldsIsOneFrameAndReadsNothingFirst) {
  FakeLine line{"baud: 9600, devices: [{unit: 1, profile: lakeshore-336}]"};
  const auto asked = line.ask(Unit{1}, "10 0000 0006 0C 3F80 0000 4000 0000 4040 0000");
  line.expect_sent(text("PID 1,1,2,3<CR><LF>"));
  line.exchange("PID? 1<CR><LF>", "+0001.0,+0002.0,+003.0<CR><LF>");
  EXPECT_EQ(asked.answer(), hex("10 0000 0006"));
}

TEST(Steps, NothingIsWrittenIfAnotherFieldWouldChangeOnTheWay) {
  FakeLine line{"baud: 9600, devices: [{unit: 1, profile: lakeshore-336}]"};
  EXPECT_EQ(line.ask(Unit{1}, "10 0000 0002 04 3FA0 0000").answer(), hex("90 03"));
  const auto asked = line.ask(Unit{1}, "10 0000 0002 04 4120 0000");
  line.exchange("PID? 1<CR><LF>", "+0050.0,+0020.25,+000.0<CR><LF>");
  EXPECT_EQ(asked.answer(), hex("90 04"));
  line.expect_nothing_sent();
}

TEST(Steps, ATinyValueIsNotConfirmedByAnotherTinyValue) {
  FakeLine line{"baud: 9600, devices: [{unit: 1, profile: mks-900}]"};
  const auto asked =
      line.ask(Unit{1}, write_request({{Table::holding, 0, 2}, *encode({PointType::float32}, 5e-13)}), {});
  line.exchange("@001SP1!5.00E-13;FF", "@001ACK1.00E-12;FF");
  EXPECT_EQ(asked.answer(), hex("90 04"));
}

TEST_F(OwnProfile, AScaledWholeNumberIsWrittenWithEveryDigit) {
  FakeLine& line = with(R"(
commands: {set: {send: "S{value:number}<CR>", reply: OK}, milli: {send: "M{value:dec}<CR>", reply: OK}}
points:
  - {name: total, address: 0, type: int32, scale: 0.01, write: set}
  - {name: volts, address: 2, scale: 0.1, offset: -40, field_scale: 0.001, write: milli})");
  line.ask(Unit{1}, "10 0000 0003 06 075B CD15 0191");
  line.exchange("S1234567.89<CR>", "OK");
  line.exchange("M100<CR>", "OK");
}

TEST(Steps, TheDiagnosisSaysWhereAReplyDepartsFromItsPattern) {
  FakeLine line{"baud: 9600, retries: 0, devices: [{unit: 1, profile: mks-900}]"};
  const auto asked = line.ask(Unit{1}, "04 0000 0002");
  line.expect_sent(text("@001PR4?;FF"));
  line.device_sends(text("@001ACK1,2E-5;FF"), {.burst = 1});
  EXPECT_EQ(asked.answer(), hex("84 0B"));
  const DeviceStatus status = line.device(Unit{1});
  EXPECT_THAT(diagnose(line.logic().setup().devices[0], status.state, status.counters).text,
              HasSubstr(R"(after "@001ACK1", the pattern wants ";FF", but "," came)"));
}

}  // namespace rtugate
