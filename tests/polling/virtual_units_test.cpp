#include "polling/load.h"
#include "server/tcp/session.h"
#include "simulator/f331.h"
#include "simulator/modbus_device.h"
#include "support/helpers.h"
#include "support/prompt_line.h"

namespace rtugate {

class InMemory : public testing::Test {
 protected:
  void start(const std::string& blocks, const std::string& unit_keys = "", const std::string& device_keys = "") {
    const auto config = std::make_shared<Config>(config_from(
        "lines: [{name: a, port: /dev/a, baud: 115200, response_timeout: 20ms, devices: [{unit: 1, " + device_keys +
        "}, {unit: 2}, {unit: 255, address: 1}, {unit: 3, profile: conotec-ezin}, {unit: 10, profile: f331-uni}]}]\n"
        "diagnostics_unit: 250\nvirtual_units: [{unit: 100, blocks: [" +
        blocks + "], " + unit_keys + "}]"));
    if (!line) {
      line = std::make_shared<PromptLine>(config->lines[0], now);
      line->take_port({});
      for (const int address : {1, 2, 3}) revive(address);
      line->instruments[10] = simulator::f331_commands({.id = 10, .load = [this](Time) { return load; }});
    }
    router.attach({ClientId{1}}, [this](Ticket ticket, Pdu pdu) { session.answer(ticket, std::move(pdu), now); });
    router.attach({ClientId{2}}, [](Ticket, const Pdu&) {});
    router.configure(make_routes(config, {line}, now),
                     [this](const Requester& who) { return Rights{who.client == ClientId{1} ? &access : &other}; });
  }
  void revive(int address, int base = 0) {
    line->instruments[address] = simulator::over_rtu(
        Address{low_byte(address)}, simulator::serve(simulator::plain_registers(base != 0 ? base : 0x1000 * address)));
  }
  void pass(Duration time) {
    for (const Time end = now + time; now < end; now += 1ms) {
      if (now >= wake) router.poll();
      router.take(line->step());
    }
  }
  void send(int unit, std::string_view pdu) {
    Bytes bytes;
    append_adu(bytes, TcpFraming::modbus_tcp, {0, Unit{low_byte(unit)}, hex(pdu)});
    session.receive(bytes, now);
  }
  Pdu next_answer() {
    for (int tries = 0; tries < 5000 && session.output().empty(); ++tries) pass(1ms);
    Pdu pdu = copy_of(session.output().subspan(7, word_at(session.output(), 4) - 1U));
    session.output_sent(7 + pdu.size(), now);
    return pdu;
  }
  Pdu ask(std::string_view pdu, int unit = 100) {
    send(unit, pdu);
    return next_answer();
  }
  std::vector<Bytes> frames() {
    std::vector<Bytes> all;
    for (const auto& frame : std::exchange(line->sent, {})) all.push_back(frame.second);
    return all;
  }

  Time now = Time{} + 1h;
  Time wake = kNever;
  int load = 1234;
  Access access, other;
  Router router{[this] { return now; }, [this](Time time) { wake = time; }};
  Session session{router, ClientId{1}, TcpFraming::modbus_tcp};
  std::shared_ptr<PromptLine> line;
};

TEST_F(InMemory, AWholeCabinetIsOneRequestThatUsesNoLine) {
  start(
      "{at: 0, unit: 1, address: 5, count: 2, poll: 1s}, {at: 3, unit: 2, table: input, address: 1, poll: 1s},"
      "{at: 4, unit: 10, point: value, type: float32, word_order: cdab, poll: 1s}, {at: 1, unit: 2, table: discrete, "
      "address: 0, count: 2, poll: 1s}");
  EXPECT_EQ(ask("03 0000 0001"), hex("83 0B"));
  pass(500ms);
  const Time asked = now;
  EXPECT_EQ(ask("03 0000 0006"), hex("03 0C 1005 1006 0000 2001 70A4 4145"));
  EXPECT_EQ(ask("04 0001 0001"), hex("04 02 1006"));
  EXPECT_EQ(ask("01 0000 0003"), hex("01 01 04"));
  EXPECT_EQ(ask("02 0002 0001"), hex("02 01 01"));
  EXPECT_EQ(ask("03 0005 0002"), hex("83 02"));
  EXPECT_EQ(ask("11"), hex("91 01"));
  EXPECT_EQ(now, asked);
}

TEST_F(InMemory, NeighboursAndPointsOfOneCommandShareAFrame) {
  start(
      "{at: 0, unit: 1, address: 0, count: 2, poll: 1s}, {at: 9, unit: 1, address: 2, count: 3, poll: 1s}, {at: 20, "
      "unit: 1, address: 6, poll: 1s},"
      "{at: 30, unit: 10, point: value, poll: 1s}, {at: 31, unit: 10, point: value_float, poll: 1s},"
      "{at: 0, unit: 10, point: hi, poll: 1s}, {at: 1, unit: 10, point: ok, poll: 1s}");
  pass(900ms);
  EXPECT_THAT(frames(), testing::UnorderedElementsAre(rtu("01 03 0000 0005"), rtu("01 03 0006 0001"),
                                                      text("NO10RA<CR>"), text("NO10RC<CR>"), text("NO10RD<CR>")));
  EXPECT_EQ(ask("01 0000 0002"), hex("01 01 02"));
}

TEST_F(InMemory, AMergeNeverCutsThroughABlock) {
  start(
      "{at: 0, unit: 1, address: 0, count: 124, poll: 1s}, {at: 124, unit: 1, address: 124, count: 2, poll: 1s}, {at: "
      "200, unit: 2, address: 0, count: 126, poll: 1s}");
  pass(900ms);
  EXPECT_THAT(frames(), testing::UnorderedElementsAre(rtu("01 03 0000 007C"), rtu("01 03 007C 0002"),
                                                      rtu("02 03 0000 007C"), rtu("02 03 007C 0002")));
  EXPECT_EQ(ask("03 0143 0002"), hex("03 04 207B 207C"));
}

TEST_F(InMemory, PollsKeepTheirRhythmAndNeverPileUp) {
  start("{at: 0, unit: 1, address: 0, poll: 100ms}, {at: 1, unit: 2, address: 0, poll: 1ms}");
  const Time began = now;
  pass(10s);
  std::erase_if(line->sent, [](const auto& frame) { return frame.second[0] != 1; });
  ASSERT_EQ(line->sent.size(), 100);
  EXPECT_LT(line->sent.back().first - (began + 9900ms), 15ms);
  EXPECT_LE(line->status().waiting, 2);
}

TEST_F(InMemory, ABadAddressDoesNotSpoilTheBlockThatItWasMergedWith) {
  start("{at: 0, unit: 1, address: 999, poll: 100ms}, {at: 1, unit: 1, address: 1000, poll: 100ms}");
  pass(1s);
  EXPECT_EQ(ask("03 0000 0001"), hex("03 02 13E7"));
  EXPECT_EQ(ask("03 0001 0001"), hex("83 0B"));
}

TEST_F(InMemory, StalenessShowsInTheWayChosenAndOnlyInItsOwnBlocks) {
  start(
      "{at: 0, unit: 1, address: 0, poll: 100ms}, {at: 1, unit: 2, address: 0, poll: 100ms, on_stale: exception},"
      "{at: 2, unit: 2, address: 0, poll: 100ms, on_stale: hold}, {at: 3, unit: 2, address: 0, count: 2, poll: 100ms}",
      "on_stale: -1");
  EXPECT_EQ(ask("03 0002 0001"), hex("83 0B"));
  EXPECT_EQ(ask("03 EA60 0001"), hex("03 02 FFFF"));
  pass(150ms);
  line->instruments.erase(2);
  pass(200ms);
  EXPECT_EQ(ask("03 0001 0001"), hex("03 02 2000"));
  pass(1s);
  EXPECT_EQ(ask("03 0000 0001"), hex("03 02 1000"));
  EXPECT_EQ(ask("03 0000 0002"), hex("83 0B"));
  EXPECT_EQ(ask("03 0002 0003"), hex("03 06 2000 FFFF FFFF"));
  EXPECT_EQ(ask("02 EA60 0004"), hex("02 01 01"));
  EXPECT_EQ(ask("04 FDE8 0001"), hex("04 02 0001"));
  EXPECT_EQ(ask("04 EA60 0002"), hex("04 04 0000 000C"));
  EXPECT_EQ(ask("04 EA60 0005"), hex("84 02"));
  revive(2);
  pass(2s);
  EXPECT_EQ(ask("02 EA60 0004"), hex("02 01 0F"));
}

TEST_F(InMemory, APointIsShownAsAValueOrAsItsCountAndNeverAsAFaultCode) {
  start(
      "{at: 0, unit: 10, point: value, type: int32, poll: 100ms}, {at: 2, unit: 10, point: value, type: int16, scale: "
      "0.1, poll: 100ms},"
      "{at: 3, unit: 10, point: hi_limit, type: float32, poll: 100ms}, {at: 5, unit: 10, point: value, type: uint16, "
      "poll: 100ms},"
      "{at: 6, unit: 3, point: temperature, type: float32, poll: 100ms}");
  revive(3, 100);  // Its alarm word then says nothing of the sensor.
  pass(200ms);
  EXPECT_EQ(ask("03 0000 0008"), hex("03 10 0000 04D2 007B 4170 0000 04D2 41A0 0000"));
  load = -5;
  revive(3, -9999 - 100);
  pass(200ms);
  EXPECT_EQ(ask("03 0005 0001"), hex("83 04"));
  EXPECT_EQ(ask("03 0006 0002"), hex("83 04"));
  EXPECT_EQ(ask("02 EA60 0005"), hex("02 01 07"));
}

TEST_F(InMemory, AWriteGoesThroughAndTheNextReadSeesItEvenWhenPipelined) {
  start(
      "{at: 0, unit: 1, address: 7, count: 2, poll: 1min, writable: true}, {at: 2, unit: 2, address: 0, poll: 1min, "
      "writable: true}");
  pass(100ms);
  for (const char* pdu : {"03 0001 0001", "10 0001 0002 04 AAAA BBBB", "03 0000 0003"}) send(100, pdu);
  send(255, "06 0007 CCCC");
  send(100, "03 0000 0001");
  for (const char* answer : {"03 02 1008", "10 0001 0002", "03 06 1007 AAAA BBBB", "06 0007 CCCC", "03 02 CCCC"})
    EXPECT_EQ(next_answer(), hex(answer));
}

TEST_F(InMemory, AWriteWhoseClientIsGoneIsFinishedIfBegunAndPutsValuesOutOfDate) {
  // The client goes before the first frame, during it, between the two, and during the second.
  for (const auto& [after, values] :
       {std::pair{0ms, "1007 2000"}, {5ms, "AAAA BBBB"}, {11ms, "AAAA BBBB"}, {18ms, "AAAA BBBB"}}) {
    line.reset();
    start(
        "{at: 0, unit: 1, address: 7, poll: 1min, writable: true}, {at: 1, unit: 2, address: 0, poll: 1min, writable: "
        "true}");
    pass(100ms);
    router.ask(ClientId{2}, {{}, Unit{100}, hex("10 0000 0002 04 AAAA BBBB"), now});
    pass(after);
    router.detach(ClientId{2});
    pass(100ms);
    EXPECT_EQ(ask("03 0000 0002"), hex(std::string{"03 04 "} + values)) << after.count();
  }
}

TEST_F(InMemory, APollThatFailsInTheSameMomentAsAWriteDoesNotCountAsReadingAfresh) {
  start("{at: 0, unit: 1, address: 7, poll: 100ms, max_age: 1min}");
  pass(95ms);
  other.priority = Priority::high;
  router.ask(ClientId{2}, {{}, Unit{1}, hex("06 0007 AAAA"), now});
  pass(7ms);
  line->unplug();
  pass(1ms);
  EXPECT_EQ(ask("03 0000 0001"), hex("83 0B"));
}

TEST_F(InMemory, APollThatBeganBeforeAWriteDoesNotFillABlockThatHadNoValueWhileAReadWaits) {
  start("{at: 0, unit: 10, address: 0, count: 8, poll: 1s}, {at: 8, unit: 10, address: 11, poll: 60s}");
  pass(500ms);
  for (int step = 1; step <= 9; ++step) {
    const auto indicator = line->instruments.extract(10).mapped();
    ask("06 0000 0000", 10);
    ASSERT_EQ(ask("03 0000 0001"), hex("83 0B"));
    pass(1s - now.time_since_epoch() % 1s + 900ms);
    line->instruments[10] = indicator;
    pass(100ms + step * 30ms);
    const std::string value = "0" + std::to_string(step);
    send(10, "06 0000 00" + value);
    send(100, "03 0000 0009");
    ASSERT_EQ(next_answer(), hex("06 0000 00" + value));
    EXPECT_THAT(to_hex(next_answer()), testing::AnyOf("83 0B", testing::StartsWith("03 12 00 " + value)));
    pass(1s);
  }
}

TEST_F(InMemory, AWriteThatWasNeverSentPutsNothingOutOfDate) {
  start("{at: 0, unit: 10, point: value, poll: 1min}");
  pass(100ms);
  frames();
  EXPECT_EQ(ask("06 0500 0001", 10), hex("86 02"));
  EXPECT_EQ(ask("03 0000 0001"), hex("03 02 04D2"));
  EXPECT_THAT(frames(), IsEmpty());
}

TEST_F(InMemory, ACommandPutsEveryBlockOfItsInstrumentOutOfDate) {
  start("{at: 0, unit: 10, point: value, poll: 1min}");
  pass(100ms);
  EXPECT_EQ(ask("05 0002 FF00", 10), hex("05 0002 FF00"));
  EXPECT_EQ(ask("03 0000 0001"), hex("03 02 0000"));
  EXPECT_EQ(ask("05 0003 FF00", 10), hex("05 0003 FF00"));
  line->instruments.erase(10);
  EXPECT_EQ(ask("03 0000 0001"), hex("83 0B"));
}

TEST_F(InMemory, AWriteIsCheckedWholeConvertedExactlyAndConfirmedOnlyByTheDevice) {
  start(
      "{at: 0, unit: 10, point: hi_limit, type: float32, poll: 1min, writable: true}, {at: 2, unit: 2, address: 0, "
      "poll: 1min, writable: true},"
      "{at: 4, unit: 1, address: 0, poll: 1min}");
  pass(200ms);
  frames();
  const std::pair<const char*, const char*> refused[] = {{"06 0000 0001", "86 02"},
                                                         {"10 0002 0002 04 0001 0001", "90 02"},
                                                         {"06 0004 0001", "86 02"},
                                                         {"10 0000 0002 04 4145 851F", "90 03"},
                                                         {"10 0000 0002 04 42C8 0000", "90 03"}};
  for (const auto& [request, answer] : refused) EXPECT_EQ(ask(request), hex(answer)) << request;
  EXPECT_THAT(frames(), IsEmpty());
  line->instruments.erase(2);
  EXPECT_EQ(ask("10 0000 0003 06 4145 70A4 0001"), hex("90 0B"));
  EXPECT_THAT(frames(), testing::Contains(text("NO10W02+01234<CR>")));
  access.read_only = true;
  EXPECT_EQ(ask("06 0002 0001"), hex("86 01"));
}

TEST_F(InMemory, ADeviceWithPollLearnsWhatIsAskedAndForgetsItAgain) {
  start("{at: 0, unit: 2, address: 0, poll: 60min}", "", "poll: 100ms");
  EXPECT_EQ(ask("03 0004 0002", 1), hex("03 04 1004 1005"));
  revive(1, 0x7000);
  pass(1s);
  const Time asked = now;
  EXPECT_EQ(ask("03 0005 0001", 1), hex("03 02 7005"));
  EXPECT_EQ(now, asked);
  line->instruments.erase(1);
  pass(301ms);
  EXPECT_EQ(ask("03 0005 0001", 1), hex("83 0B"));
  pass(62s + 2min);  // Probes go on for two minutes after the last poll.
  frames();
  pass(5s);
  EXPECT_THAT(frames(), IsEmpty());
}

TEST_F(InMemory, ADeviceWithListedPollsAnswersOnlyThoseFromMemory) {
  start("{at: 0, unit: 2, address: 0, poll: 60min}", "", "poll: [{address: 0, count: 4, poll: 1s}]");
  pass(100ms);
  frames();
  for (const char* request : {"03 0001 0002", "03 0009 0001", "03 0009 0001"})
    EXPECT_FALSE(is_exception(ask(request, 1)));
  EXPECT_THAT(frames(), ElementsAre(rtu("01 03 0009 0001"), rtu("01 03 0009 0001")));
}

TEST_F(InMemory, ValuesOutliveAChangeOfConfiguration) {
  start("{at: 0, unit: 1, address: 0, poll: 1s}");
  pass(100ms);
  start("{at: 0, unit: 2, address: 0, poll: 1s}, {at: 5, unit: 1, address: 0, poll: 2s}");
  EXPECT_EQ(ask("03 0005 0001"), hex("03 02 1000"));
  EXPECT_EQ(ask("03 0000 0001"), hex("83 0B"));
}

TEST_F(InMemory, TheDiagnosticsUnitShowsWhoIsOffline) {
  start("{at: 0, unit: 1, address: 0, poll: 1min}, {at: 1, unit: 2, address: 0, poll: 100ms}");
  line->instruments.erase(2);
  pass(1001ms);
  EXPECT_EQ(ask("04 0000 0006", 250), hex("04 0C 0001 0000 0001 0000 0000 0001"));
  EXPECT_EQ(ask("02 0000 0008", 250), hex("02 01 04"));
  EXPECT_EQ(ask("03 0064 0002", 250), hex("03 04 0001 0000"));
  EXPECT_EQ(ask("04 07E4 0006", 250), hex("04 0C 0001 0000 0009 0000 0000 0001"));
  EXPECT_EQ(ask("04 07F8 0002", 250), hex("04 04 0002 0001"));
  EXPECT_EQ(ask("06 0000 0000", 250), hex("86 02"));
}

TEST(Blocks, MistakesAreNamed) {
  const std::pair<std::string, const char*> cases[] = {
      {"{at: 0, unit: 1, address: 0, count: 5, poll: 1s}, {at: 4, unit: 1, address: 0, poll: 1s}",
       "at 4 to 4, overlaps the one on line 2, at 0 to 4"},
      {"{at: 5, unit: 1, address: 0, poll: 1s}, {at: 0, unit: 1, address: 0, count: 9, poll: 1s}", "overlaps"},
      {"{at: 0, unit: 7, address: 0, poll: 1s}", "no line has that unit"},
      {"{at: 0, unit: 100, address: 0, poll: 1s}", "the gateway's own"},
      {"{at: 0, unit: 1, point: pv, poll: 1s}", "has no profile"},
      {"{at: 0, unit: 10, point: valeu, poll: 1s}", "did you mean \"value\""},
      {"{at: 0, unit: 10, address: 40, poll: 1s}", "cannot be asked for holding 40"},
      {"{at: 0, unit: 1, address: 0}", "has no \"poll\""},
      {"{at: 0, unit: 10, point: value, poll: 1s, writable: true}", "can be written"},
      {"{at: 59999, unit: 1, address: 0, count: 2, poll: 1s}", "below 60000"},
      {"{at: 0, unit: 1, address: 0, poll: 1s, on_stale: 70000}", "does not fit"},
      {"{at: 0, unit: 1, address: 0, poll: 1s, type: float32}", "converts a \"point\""},
      {"{at: 0, unit: 1, address: 0, poll: 1s, max_age: 1s}", "warning: with a \"max_age\""}};
  for (const auto& [blocks, message] : cases) {
    EXPECT_THAT(problems_in("lines: [{port: /dev/a, baud: 9600, devices: [{unit: 1}, {unit: 10, profile: "
                            "f331-uni}]}]\nvirtual_units: [{unit: 100, blocks: [" +
                            blocks + "]}]"),
                HasSubstr(message));
  }
}

TEST(PollingLoad, FollowsFromTheBaudRateAndTheTiming) {
  const auto load = [](const std::string& keys, const std::string& period) {
    const Config config = config_from(
        "lines: [{port: /dev/a, baud: 9600, format: 8E1, " + keys +
        "}]\nvirtual_units: {unit: 100, blocks: {at: 0, unit: 1, address: 0, count: 10, poll: " + period + "}}");
    return polling_loads(config.lines, config.routing.polls())[0];
  };
  // 8 and 25 characters, and two silent intervals of 3.5, at 11 bits each.
  EXPECT_NEAR(load("", "100ms").share, 40 * 11 / 9600.0 / 0.1, 1e-6);
  EXPECT_THAT(load("", "100ms").warnings, IsEmpty());
  EXPECT_THAT(load("", "40ms").warnings, ElementsAre(HasSubstr("cannot be met: polling needs 115%")));
  EXPECT_THAT(load("min_interval: 200ms", "100ms").warnings, ElementsAre(HasSubstr("min_interval")));
}

TEST_F(InMemory, AReadingOutsideItsValidRangeIsNoMeasurement) {
  start("{at: 0, unit: 1, point: cv, poll: 100ms}", "", "profile: taie-fy, protocol: modbus-rtu");
  pass(500ms);
  EXPECT_EQ(ask("03 0089 0001", 1), hex("03 02 1089"));
  EXPECT_EQ(ask("03 0000 0001"), hex("83 04"));
}

}  // namespace rtugate
