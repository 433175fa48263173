#include <fmt/core.h>

#include "line/diagnosis.h"
#include "modbus/checksum.h"
#include "support/own_profile.h"

namespace rtugate {
namespace {

Bytes sentence(const std::string& body) { return bytes_of(fmt::format("${}*{:02X}\r\n", body, xor8(bytes_of(body)))); }

Bytes victron_block(const std::string& records) {
  Bytes block = text(records + "<CR><LF>Checksum<TAB>");
  block.push_back(negated_sum8(block));
  return block;
}

constexpr const char* kFix = "GNGGA,101500.00,4807.038,N,01131.000,E,1,08,0.90,545.5,M,46.9,M,,";
constexpr const char* kMoving = "GPRMC,101500.00,A,4807.038,N,01131.000,E,2.500,,010125,,,A";

}  // namespace

class Talkers : public testing::Test {
 protected:
  void listen(const std::string& keys) { line.emplace("baud: 9600, devices: [{unit: 1, profile: " + keys + "}]"); }
  void hear(const Bytes& bytes, Duration after = 5ms) {
    line->device_sends(bytes, {.after = after, .burst = 5});
    line->pass(100ms);
  }
  Pdu read(std::string_view request) { return line->ask(Unit{1}, request).answer(); }
  Diagnosis diagnosis() {
    const DeviceStatus status = line->device(Unit{1});
    return diagnose(line->logic().setup().devices[0], status.state, status.counters);
  }

  std::optional<FakeLine> line;
};

TEST_F(Talkers, OneReadSpansTwoMessagesAndEachValueAgesByItself) {
  listen("nmea-gps");
  hear(sentence(kFix));
  EXPECT_EQ(read("04 0002 0004"), hex("84 0B"));
  hear(sentence(kMoving));
  EXPECT_EQ(read("04 0001 0005"), hex("04 0A 0008 44086000 40200000"));
  for (int n = 0; n < 4; ++n) {
    line->pass(1s);
    hear(sentence(kMoving));
  }
  EXPECT_EQ(read("04 0002 0002"), hex("84 0B"));
  EXPECT_EQ(read("04 0004 0002"), hex("04 04 40200000"));
}

TEST_F(Talkers, ASentenceOfAnUnknownKindIsNoFaultAndKeepsNothingFresh) {
  listen("nmea-gps");
  hear(sentence(kFix));
  for (int n = 0; n < 40; ++n) hear(sentence("GPGSV,1,1,01,07,40,083,46"));
  EXPECT_EQ(line->device(Unit{1}).counters.timeouts, 0);
  EXPECT_EQ(read("04 0002 0002"), hex("84 0B"));
}

TEST_F(Talkers, ASoundSentenceThatDoesNotFitTakesItsOldValuesAwayAndIsExplained) {
  listen("nmea-gps");
  hear(sentence(kFix));
  hear(sentence(kMoving));
  hear(sentence("GPGGA,101501.00,4807.038,N,01131.000,E,1,08,0.90,high,M,46.9,M,,"));
  EXPECT_EQ(read("04 0002 0002"), hex("84 04"));
  EXPECT_EQ(read("04 0004 0002"), hex("04 04 40200000"));
  EXPECT_THAT(diagnosis().text, AllOf(HasSubstr("1,08,0.90,\""), HasSubstr("\"high,M")));
}

TEST_F(Talkers, ASpeedThatWasNotMeasuredIsNoValue) {
  listen("nmea-gps");
  const std::string start = "GPRMC,101500.00,A,4807.038,N,01131.000,E,2.500,84.0,010125,";
  // Old receivers give no mode. The E before it is east, and the S after it is "safe".
  for (const char* end : {"", ",", "3.1,E", ",,", "3.1,E,A", ",,D,S"}) {
    hear(sentence(start + end));
    EXPECT_EQ(read("04 0004 0002"), hex("04 04 40200000")) << end;
    EXPECT_EQ(read("04 0014 0002"), hex("04 04 42A80000")) << end;
  }
  for (const char* end : {",,E", "3.1,W,M", ",,S,V", ",,N"}) {
    hear(sentence(start + end));
    EXPECT_EQ(read("04 0004 0002"), hex("84 04")) << end;
    EXPECT_EQ(read("04 0014 0002"), hex("84 04")) << end;
  }
}

TEST_F(Talkers, RecordsComeInAnyOrderAndTwoBlocksTakeTurns) {
  listen("vedirect");
  hear(victron_block("<CR><LF>I<TAB>-500<CR><LF>NEW<TAB>x y<CR><LF>V<TAB>12500"));
  hear(victron_block("<CR><LF>PPV<TAB>8"));
  EXPECT_EQ(read("04 0000 0006"), hex("04 0C 41480000 BF000000 41000000"));
  EXPECT_EQ(read("04 0006 0002"), hex("84 0B"));
  hear(victron_block("<CR><LF>V<TAB>---<CR><LF>PPV<TAB>8<CR><LF>PPV<TAB>9<CR><LF>I<TAB>1000"));
  EXPECT_EQ(read("04 0000 0002"), hex("84 04"));
  EXPECT_EQ(read("04 0004 0002"), hex("84 04"));
  EXPECT_EQ(read("04 0002 0002"), hex("04 04 3F800000"));
}

TEST_F(Talkers, TheTailOfADamagedBlockGetsNoSecondChanceAtTheChecksum) {
  listen("vedirect");
  hear(victron_block("<CR><LF>V<TAB>12500"));
  Bytes damaged = text("<CR><LF>PID<TAB>0xA053");
  append(damaged, victron_block("<CR><LF>V<TAB>92500"));
  hear(damaged);
  EXPECT_EQ(read("04 0000 0002"), hex("04 04 41480000"));
}

TEST_F(Talkers, EveryCheckByteEndsItsBlockThoughTheNextFollowsAtOnce) {
  listen("vedirect");
  Bytes blocks;
  for (int n = 0; n < 256; ++n) {
    const char first = static_cast<char>('@' + n % 52);
    append(blocks, victron_block(fmt::format("<CR><LF>V<TAB>1000<CR><LF>X<TAB>{}{}", first,
                                             std::string(static_cast<std::size_t>(n / 52), '4'))));
  }
  hear(blocks);
  EXPECT_EQ(line->device(Unit{1}).counters.replies, 256);
}

TEST_F(Talkers, TheFirstScanCountsButNotTheTailOfOneThatBeganBeforeTheStart) {
  listen("barcode");
  hear(text("RT-A<CR>"));
  EXPECT_EQ(read("04 0000 0001"), hex("04 02 0000"));
  EXPECT_TRUE(is_exception(read("04 0002 0002")));
  listen("barcode");
  hear(text("AB<CR>"), 400ms);
  EXPECT_EQ(read("04 0000 0004"), hex("04 08 0001 0000 4142 0000"));
}

TEST_F(Talkers, ACodeThatCannotBeShownNeverLeavesTheOneBeforeItStanding) {
  listen("barcode");
  line->pass(2s);
  for (const std::string& scan :
       {std::string{"ERROR<CR>"}, std::string(241, 'x') + "<CR>", std::string(4500, 'x') + "<LF>tail<CR>",
        std::string{"<NUL>AB<CR>"}, std::string{"cut off"}}) {
    hear(text("AB<CR>"), 2s);
    EXPECT_EQ(read("04 0002 0002"), hex("04 04 4142 0000"));
    hear(text(scan));
    EXPECT_EQ(read("04 0002 0002"), hex("84 04")) << scan.substr(0, 20);
  }
  hear(text("and its rest<CR>"));
  EXPECT_EQ(read("04 0002 0002"), hex("84 04"));
}

TEST_F(Talkers, ACodeKeepsEveryByteAndALateLineFeedIsNoPartOfTheNext) {
  listen("barcode");
  line->pass(2s);
  for (int n = 0; n < 3; ++n) hear(text("AB<CR>"));
  hear(text("<LF>"));
  hear(text(" <GS><C3><A9><CR>"));
  EXPECT_EQ(read("04 0000 0005"), hex("04 0A 0004 0000 201D C3A9 0000"));
}

TEST_F(OwnProfile, FlagsBitsAndOptionalPartsOfAReply) {
  FakeLine& line = with(R"(
commands: {get: {send: "{address:letter}<CR>", reply: "{address:letter} {flow:dec} {s:hex2}{optional} {flags:text}{end}<CR>"}}
points:
  - {name: flow, address: 0, read: get, negative_if: s bit 7, invalid_if: flags has MOV|VOV}
  - {name: held, address: 1, read: get, field: flags has HLD}
  - {name: gas, address: 2, read: get, field: s bits 1-3})",
                        "address: B");
  const std::pair<const char*, const char*> cases[] = {{"B 12 8B<CR>", "03 06 FFF4 0000 0005"},
                                                       {"B 12 01 LCK HLD<CR>", "03 06 000C 0001 0000"},
                                                       {"B 12 01 HLDX REMOVE<CR>", "03 06 000C 0000 0000"},
                                                       {"B 12 01 HLD VOV<CR>", "83 04"}};
  for (const auto& [reply, answer] : cases) {
    const auto asked = line.ask(Unit{1}, "03 0000 0003");
    line.exchange("B<CR>", reply);
    EXPECT_EQ(asked.answer(), hex(answer)) << reply;
  }
}

TEST_F(OwnProfile, RecordsWithASeparatorServeACommandToo) {
  FakeLine& line = with(R"(
records: {each: "{key}={value}", separator: ";", keys: {T: "{t:dec}C", RH: dec}}
commands: {get: {send: "?<CR>", reply: "{records}<CR>"}}
points: [{name: t, address: 0, read: get}, {name: RH, address: 1, read: get}])");
  const auto both = line.ask(Unit{1}, "03 0000 0002");
  line.exchange("?<CR>", "RH=40;ID=a=b;T=21C;<CR>");
  EXPECT_EQ(both.answer(), hex("03 04 0015 0028"));
  const auto one_missing = line.ask(Unit{1}, "03 0000 0002");
  line.exchange("?<CR>", "T=21C<CR>");
  EXPECT_EQ(one_missing.answer(), hex("83 04"));
}

TEST_F(OwnProfile, ARawByteIsNoCountOfDecimals) {
  FakeLine& line =
      with(R"({stream: "<STX>{d:byte}{v:dec4}<CR>", points: {name: v, address: 0, type: float32, decimals_field: d}})");
  line.device_sends(text("<STX>,1234<CR>"));
  EXPECT_EQ(line.ask(Unit{1}, "03 0000 0002").answer(), hex("83 04"));
}

}  // namespace rtugate
