#include <array>

#include "profile/profile.h"
#include "support/fake_plant.h"

namespace rtugate {
namespace {

constexpr std::string_view kMarker = "01 08 0000 5247";

void read_once(FakeLine& line, const std::string& request, const std::string& reply) {
  line.ask(Unit{1}, request);
  line.expect_sent("01 " + request);
  line.device_sends("01 " + reply);
}

// The first try gets no reply and the second does, so one reply may still come.
void lose_a_frame(FakeLine& line) {
  line.ask(Unit{1}, "03 0000 0001");
  line.expect_sent("01 03 0000 0001");
  line.expect_sent("01 03 0000 0001");
  line.device_sends("01 03 02 1111");
}

}  // namespace

TEST(Markers, AHealthyLineSeesNone) {
  FakeLine line{"baud: 19200, units: 1-2"};
  line.attach(plain_reply);
  FakeClient client{{{1, "03 0000 0001"}, {1, "03 0001 0001"}, {1, "06 0005 0001"}, {2, "03 0000 0001"}}};
  run_clients(line, {&client}, 10s);
  EXPECT_LE(line.logic().status(line.now()).counters.frames_sent, client.right.size() + 1);
}

TEST(Markers, ItsCopyOrItsExceptionEndsTheDoubtAtOnce) {
  for (const std::string_view reply : {kMarker, std::string_view{"01 88 01"}}) {
    FakeLine line{"baud: 9600, units: 1"};
    lose_a_frame(line);
    const auto next = line.ask(Unit{1}, "03 0064 0001");
    EXPECT_LT(line.expect_sent(kMarker).gap, 5ms);
    line.device_sends(reply);
    EXPECT_LT(line.expect_sent("01 03 0064 0001").gap, 5ms);
    line.device_sends("01 03 02 2222");
    EXPECT_EQ(next.answer(), hex("03 02 2222"));
    line.expect_nothing_sent();
  }
}

TEST(Markers, ARequestThatLooksDifferentNeedsNoneAndEndsTheDoubtItself) {
  FakeLine line{"baud: 9600, units: 1"};
  lose_a_frame(line);
  read_once(line, "04 0000 0001", "04 02 3333");
  read_once(line, "03 0064 0001", "03 02 2222");
}

TEST(Markers, AReadThatTheDeviceHasAnsweredServesUnlessReadsClear) {
  for (const bool shares : {true, false}) {
    FakeLine line{std::string{"baud: 9600, retries: 0, units: 1, share_reads: "} + (shares ? "true" : "false")};
    read_once(line, "04 0007 0001", "04 02 3333");
    for (int n = 0; n < 2; ++n) line.ask(Unit{1}, "06 0005 0001");
    line.expect_sent("01 06 0005 0001");
    line.expect_sent(shares ? "01 04 0007 0001" : kMarker);
  }
}

TEST(Markers, NoneIsSentInsideATimeout) {
  FakeLine line{"baud: 9600, units: 1, retries: 0, response_timeout: 2s"};
  line.ask(Unit{1}, "03 0000 0001");
  line.ask(Unit{1}, "03 0001 0001");
  line.expect_sent("01 03 0000 0001");
  EXPECT_GT(line.expect_sent(kMarker).gap, 2s);
}

TEST(Markers, AfterTwoWithoutAReplyTheReadIsSentAndIsNotBelieved) {
  FakeLine line{"baud: 9600, units: 1"};
  lose_a_frame(line);
  const auto next = line.ask(Unit{1}, "03 0064 0001");
  line.expect_sent(kMarker);
  line.expect_sent(kMarker);
  line.expect_sent("01 03 0064 0001");
  line.device_sends("01 03 02 1111");
  EXPECT_FALSE(next.is_answered());
  line.attach(plain_reply);
  EXPECT_EQ(next.answer(), hex("03 02 044C"));
}

TEST(Markers, WithMarkerNoneTheDeviceIsSentNothingForFiveTimeouts) {
  FakeLine line{"baud: 9600, units: 1, marker: none, response_timeout: 100ms"};
  read_once(line, "04 0007 0001", "04 02 3333");
  lose_a_frame(line);
  line.ask(Unit{1}, "03 0064 0001");
  const Duration gap = line.expect_sent("01 03 0064 0001").gap;
  EXPECT_GE(gap, 500ms);
  EXPECT_LT(gap, 600ms);
}

TEST(Markers, WithoutOneNoiseStartsTheSilenceAgainAndABroadcastLengthensIt) {
  for (const bool is_noise : {true, false}) {
    FakeLine line{"baud: 9600, units: 1, marker: none, response_timeout: 100ms, retries: 2"};
    line.ask(Unit{1}, "03 0000 0001");
    for (int n = 0; n < 3; ++n) line.expect_sent("01 03 0000 0001");
    line.device_sends("01 03 02 1111");
    const Time replied = line.now();
    if (is_noise) {
      line.device_sends(hex("FF FE FD"), {.after = 400ms});
    } else {
      line.ask(Unit{0}, "06 0009 0001");
      line.expect_sent("00 06 0009 0001");
    }
    line.ask(Unit{1}, "03 0064 0001");
    EXPECT_GE(line.expect_sent("01 03 0064 0001").at, replied + 900ms) << is_noise;
  }
}

TEST(Markers, WithoutOneARequestThatWasNeverAnsweredLengthensTheSilenceAlsoAfterAReload) {
  const std::string keys = "baud: 9600, units: 1, marker: none, response_timeout: 100ms, retries: 0";
  FakeLine before{keys};
  before.ask(Unit{1}, "05 0001 FF00").answer();
  Legacy legacy;
  before.logic().bequeath(legacy);
  FakeLine after{keys};
  after.logic().inherit(legacy);
  after.ask(Unit{1}, "03 0000 0001");
  after.expect_sent("01 03 0000 0001");
  after.device_sends("01 03 02 1111");
  EXPECT_GE(after.expect_sent("01 03 0000 0001").gap, 1s);
}

TEST(Markers, WithoutOneARetryGoesBeforeAnotherClientsReadThatWouldSpoilIt) {
  FakeLine line{"baud: 9600, units: 1, marker: none"};
  const auto first = line.ask(Unit{1}, "03 0000 0001", {.client = 1});
  line.ask(Unit{1}, "03 0001 0001", {.client = 2});
  line.expect_sent("01 03 0000 0001");
  line.expect_sent("01 03 0000 0001");
  line.device_sends("01 03 02 1111");
  EXPECT_EQ(first.answer(), hex("03 02 1111"));
  line.expect_sent("01 03 0001 0001");
}

TEST(Markers, WithoutOneAReplyThatWasOvertakenIsNotGivenToARepeat) {
  FakeLine line{"baud: 115200, units: 1, marker: none, retries: 0, response_timeout: 50ms"};
  line.attach([frames = 0](const FakeLine::Frame& frame) mutable {
    const std::array<Duration, 3> takes{70ms, 2ms, 30ms};
    return FakeLine::Reply{plain_reply(frame).bytes, takes.at(static_cast<std::size_t>(frames++))};
  });
  line.ask(Unit{1}, "03 0000 0001");
  EXPECT_EQ(line.ask(Unit{1}, "03 0001 0001").answer(), hex("03 02 03E9"));
}

TEST(Markers, WithoutOneADeviceThatIsBehindGetsTimeForEachReplyThatItOwes) {
  FakeLine line{"baud: 115200, units: 1, marker: none, retries: 0, response_timeout: 50ms"};
  line.attach(plain_reply);
  for (const char* request : {"03 0000 0001", "04 0000 0001", "06 0000 0001"}) line.ask(Unit{1}, request).answer();
  // Now it takes three timeouts for each frame. The second reply is lost, and the last write is refused.
  line.attach(working_in_order([](int) { return 150ms; }, true,
                               [frames = 0](const FakeLine::Frame& frame) mutable -> std::optional<FakeLine::Reply> {
                                 if (++frames == 2) return std::nullopt;
                                 return frames == 4 ? FakeLine::Reply{rtu("01 86 04")} : plain_reply(frame);
                               }));
  line.ask(Unit{1}, "03 0000 0001");
  line.ask(Unit{1}, "04 0000 0001");
  line.ask(Unit{1}, "06 0000 0001").answer();
  line.pass(20ms);
  EXPECT_TRUE(is_exception(line.ask(Unit{1}, "06 0000 0001").answer()));
}

TEST(Markers, ADeviceThatIgnoresThemIsSoonSentNoMoreAndIsStillServed) {
  FakeLine line{"baud: 19200, units: 1, response_timeout: 100ms"};
  int reads = 0;
  int markers = 0;
  line.attach([&](const FakeLine::Frame& frame) {
    const bool is_marker = frame.bytes[1] == function::diagnostics;
    ++(is_marker ? markers : reads);
    return !is_marker && reads % 20 == 0 ? std::nullopt : markerless_reply(frame);
  });
  FakeClient client{{{1, "03 0000 0002"}, {1, "03 0064 0002"}}};
  run_clients(line, {&client}, 10s);
  EXPECT_GT(std::exchange(markers, 0), 0);
  client.right.clear();
  run_clients(line, {&client}, 20s);
  EXPECT_EQ(markers, 0);
  EXPECT_THAT(split(line.log(), '\n'), testing::Contains(HasSubstr("marker: none")).Times(1));
  EXPECT_EQ(client.wrong + client.refused, 0);
  EXPECT_GT(client.right.size(), 300);
}

TEST(Markers, ADeviceThatIsDeafAfterEachReplyIsNotHeldToHaveNone) {
  FakeLine line{"baud: 19200, units: 1, response_timeout: 100ms, retries: 0"};
  int markers_heard = 0;
  line.attach([&, spoke = kLongAgo](const FakeLine::Frame& frame) mutable -> std::optional<FakeLine::Reply> {
    if (frame.at < spoke + 200ms) return std::nullopt;
    spoke = frame.at;
    markers_heard += frame.bytes[1] == function::diagnostics ? 1 : 0;
    return plain_reply(frame);
  });
  FakeClient client{{{1, "03 0000 0002"}, {1, "03 0064 0002"}}};
  run_clients(line, {&client}, 1min);
  markers_heard = 0;
  run_clients(line, {&client}, 10s);
  EXPECT_GT(markers_heard, 0);
  EXPECT_EQ(client.wrong, 0);
}

TEST(Markers, AQuickCopyIsNoEchoThoughNoReplyHasBeenBelievedYet) {
  FakeLine line{"baud: 9600, units: 1, retries: 0"};
  line.logic().port_opened(line.now(), true, Bursts{1, 40ms});
  line.ask(Unit{1}, "03 0000 0001").answer();
  line.ask(Unit{1}, "03 0000 0001").answer();
  int markers = 0;
  line.attach([&](const FakeLine::Frame& frame) {
    const bool is_marker = frame.bytes[1] == function::diagnostics;
    markers += is_marker ? 1 : 0;
    return is_marker ? FakeLine::Reply{frame.bytes} : plain_reply(frame);
  });
  const Time asked = line.now();
  EXPECT_EQ(line.ask(Unit{1}, "03 0000 0001").answer(), hex("03 02 03E8"));
  EXPECT_GT(markers, 0);
  EXPECT_LT(line.now() - asked, 500ms);
}

TEST(Markers, ADeviceThatSaysItIsStillAtWorkProvesNothing) {
  for (const std::string_view reply : {"01 88 05", "01 88 06"}) {
    FakeLine line{"baud: 9600, units: 1"};
    read_once(line, "03 0000 0001", "83 05");
    const auto next = line.ask(Unit{1}, "03 0064 0001");
    line.expect_sent(kMarker);
    line.device_sends(reply);
    line.next_frame();
    line.device_sends("01 03 02 1111");
    line.attach(plain_reply);
    EXPECT_EQ(next.answer(), hex("03 02 044C"));
  }
}

TEST(Markers, NoneOnOneUnitOfADeviceHoldsForAll) {
  FakeLine line{"baud: 9600, devices: [{unit: 1}, {unit: 2, address: 1, marker: none}]"};
  lose_a_frame(line);
  line.ask(Unit{1}, "03 0064 0001");
  line.expect_sent("01 03 0064 0001");
}

TEST(Markers, OneThatAReloadBringsIsTriedOnceTheOldDoubtHasEnded) {
  FakeLine before{"baud: 9600, units: 1, marker: none, retries: 0"};
  before.ask(Unit{1}, "08 0000 1234").answer();
  Legacy legacy;
  before.logic().bequeath(legacy);
  FakeLine after{"baud: 9600, units: 1"};
  after.logic().inherit(legacy);
  read_once(after, "03 0000 0001", "88 01");
  after.device_sends("01 03 02 1111");
  EXPECT_GT(after.expect_sent("01 03 0000 0001").gap, 2500ms);
  after.device_sends("01 03 02 1111");
  lose_a_frame(after);
  after.ask(Unit{1}, "03 0064 0001");
  after.expect_sent(kMarker);
}

TEST(Markers, AReplyToOneThatAnotherMasterHasOvertakenIsBorne) {
  FakeLine line{"baud: 9600, units: 1"};
  read_once(line, "04 0007 0001", "04 02 3333");
  lose_a_frame(line);
  const auto next = line.ask(Unit{1}, "03 0064 0001");
  line.expect_sent("01 04 0007 0001");
  for (const char* frame : {"01 01 0000 0001", "01 01 01 00", "01 04 02 3333"}) line.device_sends(frame);
  line.attach(plain_reply);
  EXPECT_EQ(next.answer(), hex("03 02 044C"));
}

TEST(Markers, ALateCopyIsNoEcho) {
  FakeLine line{"baud: 9600, units: 1"};
  read_once(line, "03 0000 0001", "03 02 1111");
  line.ask(Unit{1}, "06 0005 0001");
  line.expect_sent("01 06 0005 0001");
  line.device_sends("01 06 0005 0001", {.after = 700ms});
  const auto next = line.ask(Unit{1}, "06 0005 0002");
  line.attach(plain_reply);
  EXPECT_EQ(next.answer(), hex("06 0005 0002"));
  EXPECT_THAT(line.log(), Not(HasSubstr("echo")));
}

TEST(Markers, ModbusAsciiAndARawSerialServerHaveThemToo) {
  FakeLine ascii{"baud: 9600, retries: 0, devices: [{unit: 1, protocol: modbus-ascii}]"};
  ascii.ask(Unit{1}, "03 0000 0001");
  const auto next = ascii.ask(Unit{1}, "03 0001 0001");
  ascii.expect_sent(text(":010300000001FB<CR><LF>"));
  ascii.exchange(":0108000052475E<CR><LF>", ":01880176<CR><LF>");
  ascii.exchange(":010300010001FA<CR><LF>", ":0103022222B6<CR><LF>");
  EXPECT_EQ(next.answer(), hex("03 02 2222"));

  FakeLine raw{"host: 127.0.0.1:4001, protocol: modbus-rtu, baud: 9600, units: 1"};
  lose_a_frame(raw);
  raw.ask(Unit{1}, "03 0064 0001");
  raw.expect_sent(kMarker);
}

TEST(Markers, ATextProfileNamesItsOwn) {
  FakeLine line{"baud: 9600, retries: 0, devices: [{unit: 1, profile: mt-sics}]"};
  EXPECT_EQ(line.ask(Unit{1}, "04 0000 0002").answer(), hex("84 0B"));
  line.expect_sent(text("SI<CR><LF>"));
  const auto next = line.ask(Unit{1}, "04 0000 0002");
  line.exchange("I3<CR><LF>", "S S       1.00 g<CR><LF>I3 A \"2.10\"<CR><LF>");
  line.exchange("SI<CR><LF>", "S S       2.00 g<CR><LF>");
  EXPECT_EQ(next.answer(), hex("04 04 4000 0000"));
}

TEST(Markers, EachBuiltInOneEndsTheDoubt) {
  const std::vector<std::array<std::string, 3>> transcripts{
      {"dcon", "$01M<CR>", "!014017<CR>"},
      {"ei-bisynch", "<EOT>0011II<ENQ>", "<STX>II>2480<ETX>3"},
      {"f331-uni", "NO01W33<CR>", "ID01W33000001<CR>"},
      {"lakeshore-336", "*IDN?<CR><LF>", "LSCI,MODEL336,1234567/1234567,1.0<CR><LF>"},
      {"mks-900", "@001MF?;FF", "@001ACKMKS;FF"},
      {"mt-sics", "I3<CR><LF>", "I3 A \"2.10 10.28.0.493.142\"<CR><LF>"},
      {"omron-compoway", "<STX>010000801AB<ETX>8", "<STX>01000008010000AB<ETX><08>"},
      {"pfeiffer", "0010031202=?101<CR>", "0011031206010100016<CR>"},
      {"voltronic", "QPI<BE><AC><CR>", "(PI30<9A><0B><CR>"}};
  for (const auto& [profile, marker, reply] : transcripts) {
    SCOPED_TRACE(profile);
    FakeLine line{"baud: 9600, retries: 0, devices: [{unit: 1, profile: " + profile + "}]"};
    const auto& points = line.logic().setup().devices[0].profile->points;
    const Pdu read = read_request(
        std::ranges::find_if(points, [](const Point& point) { return point.text.read.has_value(); })->range());
    line.ask(Unit{1}, read, {}).answer();
    const Bytes lost = line.next_frame().bytes;
    line.ask(Unit{1}, read, {});
    line.exchange(marker, reply);
    EXPECT_LT(line.expect_sent(lost).gap, 60ms);
  }
}

TEST(Markers, ARefusalThatAnyCommandCanGetProvesNothing) {
  FakeLine line{"baud: 9600, retries: 0, devices: [{unit: 1, profile: mt-sics}]"};
  line.ask(Unit{1}, "04 0000 0002").answer();
  line.expect_sent(text("SI<CR><LF>"));
  const auto next = line.ask(Unit{1}, "04 0000 0002");
  line.exchange("I3<CR><LF>", "ES<CR><LF>");
  // That was the reply to the first SI. This one is the marker's, and must not become the client's.
  line.exchange("SI<CR><LF>", "ES<CR><LF>");
  line.attach([](const FakeLine::Frame& frame) {
    return FakeLine::Reply{text(frame.bytes[0] == 'S' ? "S S       2.00 g<CR><LF>" : "ES<CR><LF>")};
  });
  EXPECT_EQ(next.answer(), hex("04 04 4000 0000"));
}

TEST(Markers, AWriteWakesASleeperAndIsConfirmedAtItsRetry) {
  for (const Duration sleeps_after : {600ms, 1200ms, 2000ms}) {
    for (const Duration pause : {100ms, 700ms, 1500ms, 2200ms, 60000ms}) {
      FakeLine line{"baud: 9600, units: 1, retry_writes: true"};
      line.attach([=, last = kLongAgo](const FakeLine::Frame& frame) mutable {
        const bool sleeps = frame.at > std::exchange(last, frame.at) + sleeps_after;
        return sleeps ? std::nullopt : std::optional{plain_reply(frame)};
      });
      for (int n = 0; n < 9; ++n, line.pass(pause)) {
        const bool writes = n % 3 != 0;
        EXPECT_EQ(line.ask(Unit{1}, writes ? "06 0005 0001" : "03 0000 0001", {.max_wait = 3s}).answer(),
                  hex(writes ? "06 0005 0001" : "03 02 03E8"))
            << to_string(sleeps_after) << to_string(pause) << n;
      }
    }
  }
}

TEST(Markers, AStopOrALostPortDuringOneSendsNoWriteAndSaysSo) {
  for (const bool stops : {true, false}) {
    FakeLine line{"baud: 9600, units: 1"};
    line.ask(Unit{1}, "06 0005 0001");
    const auto write = line.ask(Unit{1}, "06 0005 0002");
    line.expect_sent("01 06 0005 0001");
    line.expect_sent(kMarker);
    stops ? line.logic().stop(line.now()) : line.logic().port_lost("gone", line.now());
    EXPECT_EQ(write.answer(), hex(stops ? "86 06" : "86 0A"));
    line.expect_nothing_sent();
  }
}

TEST(Markers, TheTrafficShowsThemAsSuch) {
  FakeLine line{"baud: 9600, units: 1"};
  lose_a_frame(line);
  Strings causes;
  line.watch([&](const Traffic& traffic) { causes.push_back(traffic.client ? *traffic.client : ""); });
  line.ask(Unit{1}, "03 0064 0001");
  line.expect_sent(kMarker);
  line.device_sends("01 88 01");
  line.expect_sent("01 03 0064 0001");
  EXPECT_THAT(causes, ElementsAre("marker", "marker", Not("marker")));
}

}  // namespace rtugate
