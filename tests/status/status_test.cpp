#include "status/meaning.h"
#include "status/point_values.h"
#include "status/routes.h"
#include "support/helpers.h"

namespace rtugate {

TEST(TrafficLog, ASlowViewerLosesTheOldestFramesAndIsToldHowMany) {
  TrafficLog log;
  const TrafficSink sink = log.sink_for("a", "modbus-rtu");
  sink({});
  log.enable(true);
  for (std::size_t n = 0; n < TrafficLog::kCapacity + 10; ++n) sink({.bytes = Bytes{low_byte(n)}});
  const TrafficLog::Page page = log.page(3, 40);
  EXPECT_EQ(page.lost, 7);
  EXPECT_EQ(page.frames.size(), 40);
  EXPECT_EQ(page.frames.front().bytes, Bytes{10});
  EXPECT_EQ(log.page(page.next, 1).frames.at(0).number, 50);
  EXPECT_EQ(log.page(std::nullopt, 2).frames.at(1).number, TrafficLog::kCapacity + 9);
  EXPECT_THAT(log.page(TrafficLog::kCapacity + 10, 40).frames, IsEmpty());
}

TEST(Meaning, FramesAreDecodedInTheirOwnProtocol) {
  const auto meaning = [](const char* protocol, std::optional<Heard::Kind> heard, const Bytes& bytes) {
    return meaning_of({.heard = heard, .bytes = bytes, .protocol = protocol});
  };
  const Heard::Kind reply = Heard::Kind::reply;
  EXPECT_EQ(meaning("modbus-rtu", {}, rtu("01 03 0000 000A")), "@1 read holding 0-9");
  EXPECT_EQ(meaning("modbus-rtu", {}, rtu("01 10 0008 0002 04 0014 0001")), "@1 write holding 8-9 = 20 1");
  EXPECT_EQ(meaning("modbus-rtu", reply, rtu("01 04 04 0064 0032")), "@1 input: 100 50");
  EXPECT_EQ(meaning("modbus-rtu", reply, rtu("01 83 02")), "@1 exception 02: Illegal data address");
  EXPECT_EQ(meaning("modbus-rtu", reply, rtu("01 41 AA")), "@1 function 41 AA");
  EXPECT_EQ(meaning("modbus-rtu", Heard::Kind::stray, hex("FF 00")), "FF 00");
  EXPECT_EQ(meaning("modbus-ascii", reply, text(":010302006496<CR><LF>")), "@1 holding: 100");
  EXPECT_EQ(meaning("conotec-float", reply, rtu("01 04 04 41DB3333")), "@1 input: 27.4");
  EXPECT_EQ(meaning("taie", {}, hex("52 01 008A 0000 DD")), "@1 read holding 138");
  EXPECT_EQ(meaning("text", reply, bytes_of("ID01\x1B[2J\r")), "ID01<ESC>[2J<CR>");
}

TEST(Routes, OnlyReadingIsOfferedAndOnlyUnderTheGatewaysOwnNames) {
  const TrafficLog log;
  const Watched watched{{"pi.local"}, {}, &log};
  const auto status = [&](const char* method, const char* target, const char* host) {
    return answer_http({method, target, host}, watched).status;
  };
  for (const char* host : {"127.0.0.1:8502", "192.0.2.7", "[::1]:8502", "localhost:9000", "Pi.Local:8502"})
    EXPECT_EQ(status("GET", "/", host), 200) << host;
  for (const char* host : {"", "8502", ":80", "evil.example", "127.0.0.1.evil.example:8502", "pi.local.evil.example"})
    EXPECT_EQ(status("GET", "/", host), 403) << host;
  EXPECT_EQ(status("POST", "/", "localhost"), 405);
  EXPECT_EQ(status("GET", "/../etc/passwd", "localhost"), 404);
  EXPECT_EQ(status("GET", "/api/traffic?from=-1", "localhost"), 400);
  EXPECT_EQ(status("GET", "/api/traffic?from=99", "localhost"), 200);
}

TEST(LatestValue, ACountIsNeverPassedOffAsAValue) {
  const Config config = config_from("lines: [{port: /dev/a, baud: 9600, devices: {unit: 1, profile: shimaden-fp93}}]");
  const Profile& profile = *config.device({0, 0}).profile;
  Store store;
  const auto read = [&](int address, std::uint16_t value) { store.keep({{Table::holding, address, 1}, {{value}}}); };
  const auto pv = [&] {
    return latest_value(*profile.point("pv"), profile, [&](const Lookup& lookup) { return store.find(lookup); });
  };
  EXPECT_FALSE(pv());
  read(0x100, 2500);
  EXPECT_TRUE(pv()->is_count);
  read(0x113, 1);
  EXPECT_FALSE(pv()->is_count);
  EXPECT_EQ(pv()->value.number, 250);
  read(0x100, 0x7FFF);
  EXPECT_EQ(to_string(pv()->value), "fault");
}

}  // namespace rtugate
