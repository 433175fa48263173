#include "support/fake_line.h"

namespace rtugate {

TEST(Line, EveryFunctionPassesUnchangedAndEndsWithItsLastByte) {
  const std::pair<const char*, const char*> exchanges[] = {
      {"01 0002 0001", "01 01 00"},
      {"02 0000 0008", "02 01 20"},
      {"03 0001 0002", "03 04 0064 0032"},
      {"04 0003 0001", "04 02 03E8"},
      {"05 0000 FF00", "05 0000 FF00"},
      {"06 0008 0014", "06 0008 0014"},
      {"07", "07 6D"},
      {"08 0000 A537 0102", "08 0000 A537 0102"},
      {"08 000B 0000", "08 000B 0121"},
      {"0B", "0B 0000 0108"},
      {"0C", "0C 08 0000 0108 0121 C000"},
      {"0F 0000 0004 01 05", "0F 0000 0004"},
      {"10 0008 0002 04 0014 0001", "10 0008 0002"},
      {"11", "11 05 01 FF 010203"},
      {"14 07 06 0004 0001 0001", "14 04 03 06 0DFE"},
      {"15 09 06 0004 0007 0001 06AF", "15 09 06 0004 0007 0001 06AF"},
      {"16 0004 00F2 0025", "16 0004 00F2 0025"},
      {"17 0003 0001 000E 0001 02 00FF", "17 02 00FE"},
      {"18 04DE", "18 0004 0001 01B8"},
      {"2B 0E 01 00", "2B 0E 01 01 00 00 02 00 01 41 01 02 5831"},
      {"03 0300 0064", "83 02"},
      {"41 01", "C1 01"}};
  FakeLine line{"baud: 9600, devices: [{unit: 7, address: 1}]"};
  for (const auto& [request, reply] : exchanges) {
    const auto asked = line.ask(Unit{7}, request);
    line.expect_sent(std::string{"01"} + request);
    line.device_sends(std::string{"01"} + reply, {.burst = 3});
    EXPECT_TRUE(asked.is_answered()) << request;
    EXPECT_EQ(asked.answer(), hex(reply));
  }
}

TEST(Line, AVendorReplyIsNotCutWhereItHappensToHoldAValidCrc) {
  FakeLine line{"baud: 9600"};
  const auto asked = line.ask(Unit{1}, "41 01");
  line.expect_sent("01 41 01");
  const std::string inner = to_hex(rtu("01 41 AA"));
  line.device_sends(inner + "BB CC DD", {.burst = 5, .pause = 16ms});
  EXPECT_FALSE(asked.is_answered());
  EXPECT_EQ(asked.answer(), hex(inner.substr(2) + "BB CC DD"));
}

TEST(Line, ForcingListenOnlyModeIsAcknowledgedAfterSilenceSinceItHasNoReply) {
  FakeLine line{"baud: 9600"};
  EXPECT_EQ(line.ask(Unit{1}, "08 0004 0000").answer(), hex("08 0004 0000"));
  line.expect_sent("01 08 0004 0000");
  const auto refused = line.ask(Unit{2}, "08 0004 0000");
  line.expect_sent("02 08 0004 0000");
  line.device_sends("02 88 01");
  EXPECT_EQ(refused.answer(), hex("88 01"));
}

TEST(Line, GapsAreExactAndBelongToTheirDevice) {
  FakeLine line{"baud: 115200, devices: [{unit: 1}, {unit: 2, frame_gap: 12ms, pause_after: 20ms}]"};
  for (const int unit : {1, 1, 2, 1}) line.ask(Unit{low_byte(unit)}, "07");
  line.expect_sent("01 07");
  line.device_sends("01 07 00");
  EXPECT_EQ(line.expect_sent("01 07").gap, 1750us);
  line.device_sends("01 07 00");
  EXPECT_EQ(line.expect_sent("02 07").gap, 12ms);
  line.device_sends("02 07 00");
  EXPECT_EQ(line.expect_sent("01 07").gap, 20ms);
}

TEST(Line, AStrayByteStartsTheGapAgain) {
  FakeLine line{"baud: 115200"};
  line.ask(Unit{1}, "07");
  line.device_sends(hex("FF"), {.after = 1ms});
  EXPECT_EQ(line.expect_sent("01 07").gap, 1750us);
}

TEST(Line, TheTimeoutRunsFromTheLastBitSentToTheFirstHeard) {
  FakeLine line{"baud: 1200, response_timeout: 50ms, response_delay: 30ms, retries: 0"};
  const auto asked = line.ask(Unit{1}, "03 0000 007D");
  line.expect_sent("01 03 0000 007D");
  line.device_sends("01 03 FA" + std::string(500, '0'), {.after = 80ms, .burst = 16});
  EXPECT_EQ(asked.answer().size(), 252);
}

TEST(Line, OthersUseTheLineDuringAMinimumInterval) {
  FakeLine line{"baud: 9600, devices: [{unit: 1, min_interval: 200ms}, {unit: 2}]"};
  for (const int unit : {1, 1, 2}) line.ask(Unit{low_byte(unit)}, "07");
  const auto first = line.expect_sent("01 07");
  line.device_sends("01 07 00");
  line.expect_sent("02 07");
  line.device_sends("02 07 00");
  EXPECT_EQ(line.expect_sent("01 07").at - first.at, 200ms + first.serial.wire_time(4));
}

TEST(Line, RtuAndAsciiShareALineEachAtItsOwnSettings) {
  FakeLine line{
      "baud: 19200, devices: [{unit: 1}, {unit: 2, address: 1, protocol: modbus-ascii, baud: 1200, format: 7E1}]"};
  const auto ascii = line.ask(Unit{2}, "03 0300 0001");
  line.ask(Unit{1}, "07");
  EXPECT_EQ(to_string(line.expect_sent(text(":010303000001F8<CR><LF>")).serial), "1200 7E1");
  line.device_sends(text(":010302006496<CR><LF>"), {.burst = 4, .pause = 900ms});
  EXPECT_EQ(ascii.answer(), hex("03 02 0064"));
  EXPECT_EQ(to_string(line.expect_sent("01 07").serial), "19200 8N1");
}

TEST(Line, ABroadcastIsSentOnceAcknowledgedAndFollowedBySilence) {
  FakeLine line{"baud: 9600, broadcast: true, retry_writes: true"};
  const auto write = line.ask(Unit{0}, "10 0001 0001 02 0005");
  line.ask(Unit{1}, "07");
  line.expect_sent("00 10 0001 0001 02 0005");
  EXPECT_FALSE(write.is_answered());
  EXPECT_EQ(write.answer(), hex("10 0001 0001"));
  EXPECT_EQ(line.expect_sent("01 07").gap, 100ms);
  EXPECT_EQ(line.ask(Unit{0}, "03 0000 0001").answer(), hex("83 0A"));
}

TEST(Line, AMalformedRequestIsNotSentUnlessTheDeviceSpeaksADialect) {
  FakeLine line{"baud: 9600, devices: [{unit: 1}, {unit: 2, strict: false}]"};
  EXPECT_EQ(line.ask(Unit{1}, "06 0000 00010002").answer(), hex("86 03"));
  const auto write = line.ask(Unit{2}, "06 0000 00010002");
  const auto read = line.ask(Unit{2}, "03 0000 0001");
  line.expect_sent("02 06 0000 00010002");
  line.device_sends("02 06 0000 00010002");
  line.expect_sent("02 03 0000 0001");
  line.device_sends("02 03 04 00010002");
  EXPECT_EQ(write.answer(), hex("06 0000 00010002"));
  EXPECT_EQ(read.answer(), hex("03 04 00010002"));
}

}  // namespace rtugate
