#include "modbus/checksum.h"
#include "support/own_profile.h"

namespace rtugate {
namespace {

Bytes format_2(int value, std::size_t first_checked = 6) {
  std::string digits = std::to_string(100000 + value).substr(1);
  Bytes frame = text("<SOH>WT05<STX>HNNLZ2+" + digits + "-" + digits + "<ETX>");
  frame.push_back(xor8(ByteView{frame}.subspan(first_checked)));
  return frame;
}

}  // namespace

class Streams : public testing::Test {
 protected:
  void listen(const std::string& keys) { line.emplace("baud: 38400, devices: [{unit: 10, address: 5, " + keys + "}]"); }
  void hear(const Bytes& bytes) { line->device_sends(bytes, {.after = 3ms, .burst = 7}); }
  Pdu read(std::string_view request = "04 0003 0001") { return line->ask(Unit{10}, request).answer(); }

  std::optional<FakeLine> line;
};

TEST_F(Streams, ListeningStartsInMidFrameAndEndsInAnExceptionOnceStale) {
  listen("profile: f331-stream1");
  hear(text("G,N,+099.99<CR><LF>"));
  EXPECT_EQ(read(), hex("84 0B"));
  hear(text("GS05, ,G,G,G,N,+0GS05,O,N,H,N,N,+010.00<CR><LF>GS06, ,G,G,G,N,+077.77<CR><LF>"));
  EXPECT_EQ(read(), hex("04 02 03E8"));
  EXPECT_EQ(read("02 0002 0007"), hex("02 01 13"));
  EXPECT_EQ(read("02 0010 0001"), hex("02 01 01"));
  line->pass(1s);
  EXPECT_EQ(read(), hex("84 0B"));
  line->expect_nothing_sent();
  EXPECT_THAT(line->log(), HasSubstr("offline. The stream comes from address 6"));
}

TEST_F(Streams, WhatAStreamDoesNotCarryIsNoAddress) {
  listen("profile: f331-stream1");
  hear(text("GS05, ,G,G,G,N,+010.00<CR><LF>"));
  for (const char* request : {"04 0004 0001", "04 0002 0002", "02 0000 0001", "03 0000 0001", "05 0002 FF00"}) {
    EXPECT_EQ(read(request), exception_for(hex(request), Exception::illegal_address)) << request;
  }
}

TEST_F(Streams, EveryFrameIsFollowedWhicheverRangeItsChecksumCoversAndWhateverDelimiterItEquals) {
  for (const std::size_t first_checked : {0U, 1U, 5U, 6U}) {
    listen("profile: f331-stream2");
    for (int value = 0; value < 200; ++value) {
      Bytes frame = format_2(value, first_checked);
      frame[6] = low_byte(value);  // The state character may be anything, so the BCC takes every value too.
      frame.back() = xor8(ByteView{frame}.subspan(first_checked, 25 - first_checked));
      hear(frame);
      EXPECT_EQ(read(), value < 2 ? hex("84 0B") : read_answer(Table::input, {static_cast<std::uint16_t>(value)}));
    }
  }
}

TEST_F(Streams, ASettledRangeIsKeptAgainstALastingFaultThatFitsAnother) {
  listen("profile: f331-stream2");
  for (int n = 0; n < 3; ++n) hear(format_2(1000));
  Bytes damaged = format_2(1000);
  damaged[14] ^= 0x02U;
  for (int n = 0; n < 20; ++n) hear(damaged);
  EXPECT_EQ(read("04 0064 0004"), hex("04 08 4120 0000 C120 0000"));
}

TEST_F(Streams, AnOptionFixesTheRange) {
  listen("profile: f331-stream2, options: {bcc_from: after-stx, bcc_to: etx}");
  hear(format_2(7));
  for (int n = 0; n < 3; ++n) hear(format_2(8, 0));
  EXPECT_EQ(read("04 0003 0002"), hex("04 04 0007 FFF9"));
}

TEST_F(Streams, ATalkerHasItsLineToItself) {
  for (const std::string keys : {"units: [1], devices: [{unit: 9, profile: f331-stream1}]",
                                 "devices: [{unit: 9, profile: and-stream}, {unit: 1}]",
                                 "broadcast: true, devices: [{unit: 9, profile: f331-stream2}]"}) {
    EXPECT_THAT(problems_in("lines: [{port: /dev/a, baud: 9600, " + keys + "}]"), HasSubstr("cannot share a line"));
  }
}

TEST_F(OwnProfile, OneReplyFillsPointsOfEveryType) {
  FakeLine& line = with(R"(
commands: {all: {send: "?<CR>", reply: "{a:number},{b:hex8},{c:text},{d:Y|N}<CR>"}}
points:
  - {name: a, address: 0, scale: 0.1, offset: -40, read: all}
  - {name: wide, address: 1, type: int32, word_order: cdab, scale: 0.001, field: a, read: all}
  - {name: b, address: 3, type: uint32, word_order: dcba, read: all}
  - {name: c, address: 5, type: string, length: 3, read: all}
  - {name: d, address: 7, bit: 9, map: {Y: 1, N: 0}, read: all})");
  const auto fits = line.ask(Unit{1}, "03 0000 0008");
  line.exchange("?<CR>", "-1.5,11223344,abc,Y<CR>");
  EXPECT_EQ(fits.answer(), hex("03 10 0181 FA24FFFF 44332211 6162 6300 0200"));
  for (const char* reply : {"3300,11223344,abc,Y<CR>", "1,11223344,abcd,Y<CR>"}) {
    const auto overflows = line.ask(Unit{1}, "03 0000 0008");
    line.exchange("?<CR>", reply);
    EXPECT_EQ(overflows.answer(), hex("83 04"));
  }
}

TEST_F(OwnProfile, TheTailOfADamagedBareNumberIsNoValue) {
  FakeLine& line = with(
      R"({commands: {get: {send: "?<CR>", reply: "{value:number}<CR>"}}, points: {name: v, address: 0, read: get}})");
  const auto asked = line.ask(Unit{1}, "03 0000 0001");
  line.exchange("?<CR>", "1<NUL>34<CR>");
  EXPECT_EQ(asked.answer(), hex("83 0B"));
}

TEST_F(OwnProfile, AWriteIsWholeExactAndCannotInject) {
  FakeLine& line = with(R"(
commands:
  label: {send: "L{value:text}<CR>", reply: "OK<CR>"}
  set: {send: "S{value:number decimals=1}<CR>", reply: "S={value:number}<CR>"}
points:
  - {name: label, address: 0, type: string, length: 4, write: label}
  - {name: level, address: 2, type: float32, write: set})");
  const std::pair<const char*, const char*> refused[] = {{"10 0000 0002 04 410D 5A00", "90 03"},
                                                         {"10 0000 0002 04 413B 5A00", "90 03"},
                                                         {"10 0000 0002 04 4100 5A00", "90 03"},
                                                         {"10 0002 0002 04 7FC0 0000", "90 03"},
                                                         {"10 0002 0002 04 3FA0 0000", "90 03"},
                                                         {"06 0002 3FC0", "86 02"},
                                                         {"03 0000 0001", "83 02"}};
  for (const auto& [request, answer] : refused) EXPECT_EQ(line.ask(Unit{1}, request).answer(), hex(answer)) << request;
  const auto clamped = line.ask(Unit{1}, "10 0000 0004 08 4142 0000 3FC0 0000");
  line.exchange("LAB<CR>", "OK<CR>");
  line.exchange("S1.5<CR>", "S=1.0<CR>");
  EXPECT_EQ(clamped.answer(), hex("90 04"));
}

TEST(TextDevices, ALateReplyWithoutAnAddressIsNotGivenToAnotherDevice) {
  FakeLine line{
      "baud: 9600, response_timeout: 100ms, retries: 0, devices: [{unit: 5, profile: dcon}, {unit: 6, profile: dcon}]"};
  line.ask(Unit{5}, "04 0000 0002");
  const auto second = line.ask(Unit{6}, "04 0000 0002");
  line.expect_sent(text("#05<CR>"));
  line.device_sends(text(">+5.0000<CR>"), {.after = 150ms});
  line.exchange("#06<CR>", ">+6.0000<CR>");
  EXPECT_EQ(second.answer(), hex("04 04 40C0 0000"));
}

TEST(TextDevices, ALoneAckAmidNoiseConfirmsNothing) {
  FakeLine line{"baud: 9600, devices: [{unit: 1, profile: ei-bisynch}]"};
  const auto asked = line.ask(Unit{1}, "10 0000 0002 04 41B0 0000");
  line.exchange("<EOT>0011<STX>SL22.0<ETX><02>", "<FF><93><ACK>");
  EXPECT_EQ(asked.answer(), hex("90 0B"));
}

}  // namespace rtugate
