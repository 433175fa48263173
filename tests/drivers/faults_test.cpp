#include "modbus/checksum.h"
#include "support/own_profile.h"

namespace rtugate {
namespace {

std::string line_of(const std::string& profile) {
  return "baud: 9600, retries: 0, devices: [{unit: 1, profile: " + profile + "}]";
}

Bytes with_sum(const std::string& frame) {
  Bytes bytes = text(frame);
  bytes.push_back(sum8(bytes));
  return bytes;
}

}  // namespace

TEST(F331Faults, AnOverloadIsNoWeightButTheMirroredRegisterPasses) {
  FakeLine line{line_of("f331-uni")};
  for (const std::string flags : {"1000", "0100", "0010", "0001"}) {
    const auto weight = line.ask(Unit{1}, "04 0064 0002");
    line.exchange("NO01RA<CR>", "ID01RA+010.00<CR>");
    line.exchange("NO01RC<CR>", "ID01RC" + flags + "000<CR>");
    EXPECT_EQ(weight.answer(), hex("84 04")) << flags;
  }
  const auto mirrored = line.ask(Unit{1}, "04 0003 0001");
  line.exchange("NO01RA<CR>", "ID01RA+100.00<CR>");
  EXPECT_EQ(mirrored.answer(), hex("04 02 2710"));
}

TEST(F331Faults, WithoutTheOverloadCheckOneExchangeStillRefusesWhatTheDisplayCannotShow) {
  FakeLine line{line_of("f331-uni, options: {overload: ignore}")};
  for (const auto& [value, answer] :
       {std::pair{"-099.99", "04 04 C2C7FAE1"}, {"+100.00", "84 04"}, {"+999.99", "84 04"}}) {
    const auto weight = line.ask(Unit{1}, "04 0064 0002");
    line.exchange("NO01RA<CR>", std::string{"ID01RA"} + value + "<CR>");
    EXPECT_EQ(weight.answer(), hex(answer)) << value;
  }
}

TEST(F331Faults, AStreamedOverloadIsNoWeight) {
  FakeLine line{line_of("f331-stream1")};
  line.device_sends(text("GS01,O,N,H,H,N,+045.67<CR><LF>"));
  EXPECT_EQ(line.ask(Unit{1}, "04 0064 0002").answer(), hex("84 04"));
  EXPECT_EQ(line.ask(Unit{1}, "04 0003 0001").answer(), hex("04 02 11D7"));
}

TEST(ConotecFaults, AStatusWordThatIsNoFloatIsNeverTakenForZero) {
  FakeLine line{line_of("conotec-dsfox-cl30")};
  for (const auto& [word, answer] : {std::pair{"0000007E", "04 02 007E"},
                                     {"42FC0000", "04 02 007E"},
                                     {"007E0000", "84 04"},
                                     {"7E000000", "84 04"}}) {
    const auto status = line.ask(Unit{1}, "04 0065 0001");
    line.expect_sent("01 04 0065 0001");
    line.device_sends(std::string{"01 04 04"} + word);
    EXPECT_EQ(status.answer(), hex(answer)) << word;
  }
}

TEST(ConotecFaults, ASettingOutsideTheManualsRangeIsNotSent) {
  FakeLine panel{line_of("conotec-ezin")};
  for (const char* write : {"06 000B 270F", "06 0003 FFCE", "06 0015 0007", "06 0014 FFFD", "06 0005 003C"})
    EXPECT_EQ(panel.ask(Unit{1}, write).answer(), hex("86 03")) << write;
  FakeLine controller{line_of("conotec-dsfox-cl30")};
  EXPECT_EQ(controller.ask(Unit{1}, "06 0008 FFFD").answer(), hex("86 03"));
}

TEST(LakeShoreFaults, ASetPointThatReadsBackOtherwiseIsTakenOnlyWhileItRamps) {
  FakeLine line{line_of("lakeshore-336")};
  for (const auto& [ramping, answer] : {std::pair{"1<CR><LF>", "10 0006 0002"}, {"0<CR><LF>", "90 04"}}) {
    const auto write = line.ask(Unit{1}, "10 0006 0002 04 42A00000");
    line.expect_sent(text("SETP 1,80<CR><LF>"));
    line.exchange("RAMPST? 1<CR><LF>", ramping);
    line.exchange("SETP? 1<CR><LF>", "+077.360<CR><LF>");
    EXPECT_EQ(write.answer(), hex(answer));
  }
}

TEST_F(OwnProfile, APlaceholderSpoilsItsOwnPointAndNoOther) {
  const std::array<const char*, 3> cases[] = {
      {"(230 --.- 034<CR>", "03 0000 0001", "03 02 00E6"}, {"(230 --.- 034<CR>", "03 0002 0001", "03 02 0022"},
      {"(230 --.- 034<CR>", "03 0001 0001", "83 04"},      {"(230 -5 ***<CR>", "03 0001 0001", "03 02 FFFB"},
      {"(230 -5 **<CR>", "03 0001 0001", "83 0B"},         {"(230 2-.- 034<CR>", "03 0000 0001", "83 0B"}};
  for (const auto& [reply, request, answer] : cases) {
    FakeLine& line = with(R"(
commands: {get: {send: "Q<CR>", reply: "({a:number} {b:number} {c:dec3}<CR>"}}
points: [{name: a, address: 0, read: get}, {name: b, address: 1, read: get}, {name: c, address: 2, read: get}])");
    const auto asked = line.ask(Unit{1}, request);
    line.exchange("Q<CR>", reply);
    EXPECT_EQ(asked.answer(), hex(answer)) << reply << request;
  }
}

TEST_F(OwnProfile, AFormThatSpellsOutThePlaceholderGoesFirst) {
  FakeLine& line = with(R"(
commands: {get: {send: "Q<CR>", reply: ["={a:dec3}<CR>", "={a:---|OFF}<CR>"]}}
points: [{name: a, address: 0, read: get, map: {"---": 7, "OFF": 8}}])");
  const auto asked = line.ask(Unit{1}, "03 0000 0001");
  line.exchange("Q<CR>", "=---<CR>");
  EXPECT_EQ(asked.answer(), hex("03 02 0007"));
}

TEST_F(OwnProfile, AWholeFrameThatDoesNotFitVoidsTheValueAndADamagedOneDoesNot) {
  const std::string points = "points: [{name: w, address: 0}]\n";
  const std::array<const char*, 4> cases[] = {
      {"stream: '<STX>{w:dec3}KG<CR>'", "<STX>500KG<CR>", "<STX>^^^KG<CR>", "83 04"},
      {"stream: '<STX>{w:dec3}KG<CR>'", "<STX>500KG<CR>", "<STX>OVERLOAD<CR>", "83 04"},
      {"stream: '<STX>{w:dec3}KG<CR>'", "<STX>500KG<CR>", "<STX>5<NUL>0KG<CR>", "03 02 01F4"},
      {"stream: '<STX>{w:dec3}KG<CR>'", "<STX>500KG<CR>", "00KG<CR>", "03 02 01F4"},
      {"stream: '<STX>{w:dec3}KG<CR>'", "<STX>500KG<CR>", "<STX>^^", "03 02 01F4"},
      {"stream: '<STX>{w:dec3}KG<CR>'\nbad_frame: keep", "<STX>500KG<CR>", "<STX>^^^KG<CR>", "03 02 01F4"},
      {"stream: '{w:dec3}<CR><LF>'", "500<CR><LF>", "OL<CR><LF>", "83 04"},
      {"stream: '{w:dec3}<CR><LF>'", "500<CR><LF>", "<CR><LF>", "03 02 01F4"},
      {"messages: {a: 'W={w:dec3}<CR>', b: 'T={:dec3}<CR>'}", "W=500<CR>", "W=OL<CR>", "83 04"},
      {"messages: {a: 'W={w:dec3}<CR>', b: 'T={:dec3}<CR>'}", "W=500<CR>", "T=OL<CR>", "03 02 01F4"}};
  for (const auto& [frames, good, bad, answer] : cases) {
    FakeLine& line = with(points + frames);
    line.device_sends(text(good), {.after = 400ms});
    line.device_sends(text(bad), {.burst = 1});
    line.pass(200ms);
    EXPECT_EQ(line.ask(Unit{1}, "03 0000 0001").answer(), hex(answer)) << frames << bad;
  }
}

TEST_F(OwnProfile, OnlyARightChecksumLetsAFrameThatDoesNotFitVoidTheValue) {
  FakeLine& line = with("{stream: '<STX>{w:dec3}<ETX>{check:sum byte}', points: [{name: w, address: 0}]}");
  line.device_sends(with_sum("<STX>500<ETX>"));
  line.device_sends(text("<STX>OVR<ETX>x"));
  line.pass(200ms);
  EXPECT_EQ(line.ask(Unit{1}, "03 0000 0001").answer(), hex("03 02 01F4"));
  line.device_sends(with_sum("<STX>OVR<ETX>"));
  line.pass(200ms);
  EXPECT_EQ(line.ask(Unit{1}, "03 0000 0001").answer(), hex("83 04"));
}

TEST_F(OwnProfile, ALineThatIsNoRecordSpoilsAtMostItsOwnKey) {
  FakeLine& line = with(R"y(
stream: "/ID<CR><LF>{records}!<CR><LF>"
records: {each: "{key}({value})<CR><LF>", keys: {A: dec, B: dec}}
points: [{name: A, address: 0}, {name: B, address: 1}])y");
  line.device_sends(text("/ID<CR><LF>A(1)<CR><LF>B(2)<CR><LF>!<CR><LF>"));
  line.device_sends(text("/ID<CR><LF><CR><LF>NOTE<CR><LF>X(7)kWh<CR><LF>B(4<CR><LF>A(3)<CR><LF>!<CR><LF>"));
  line.pass(200ms);
  EXPECT_EQ(line.ask(Unit{1}, "03 0000 0001").answer(), hex("03 02 0003"));
  EXPECT_EQ(line.ask(Unit{1}, "03 0001 0001").answer(), hex("83 04"));
}

}  // namespace rtugate
