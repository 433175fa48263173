#include "modbus/rtu.h"
#include "routing/router.h"
#include "simulator/modbus_device.h"
#include "status/advice.h"
#include "support/helpers.h"
#include "support/prompt_line.h"

namespace rtugate {

// One client that reads its ranges one after another, once a second, at 9600 baud.
class SingleReads : public testing::Test {
 protected:
  void start(const std::string& device_keys) {
    config = std::make_shared<Config>(
        config_from("lines: [{port: /dev/a, baud: 9600, format: 8E1, response_timeout: 100ms, devices: [{unit: 1, " +
                    device_keys + "}]}]"));
    if (!line) (line = std::make_shared<PromptLine>(config->lines[0], now))->take_port({});
    line->takes_wire_time = true;
    line->instruments[1] =
        [this, plain = simulator::over_rtu(Address{1}, simulator::serve(simulator::plain_registers(1000)))](
            ByteView frame, Time at) {
          const auto range = parse_read(rtu_pdu(frame));
          if (const auto trouble = under_load ? under_load() : std::nullopt) return simulator::Reaction{*trouble};
          if (!range || takes(*range)) return plain(frame, at);
          ++refusals;
          return simulator::Reaction{keeps_silent ? Bytes{} : rtu("01 83 02")};
        };
    router.attach({.client = ClientId{1}, .host = parse_ip("192.0.2.7")},
                  [this](Ticket, Pdu pdu) { answer = std::move(pdu); });
    router.configure(make_routes(config, {line}, now), everybody(access));
  }
  void reads(int first, int end, int count = 1) {
    for (int address = first; address < end; address += count) ranges.push_back({Table::holding, address, count});
  }
  void step() {
    if (now >= wake) router.poll();
    router.take(line->step());
    now += 1ms;
  }
  Pdu ask(const Pdu& request) {
    answer.clear();
    router.ask(ClientId{1}, {Ticket{++tickets}, Unit{1}, request, now});
    while (answer.empty()) step();
    return answer;
  }
  /// Returns how many reads got an exception. A wrong value fails the test.
  int cycles(int count) {
    int refused = 0;
    for (int n = 0; n < count; ++n) {
      const Time next = now + 1s;
      for (const Range& range : ranges) {
        const auto values = parse_read_answer(range, ask(read_request(range)));
        if (values) {
          EXPECT_EQ(values->back(), 1000 + range.end() - 1);
        }
        refused += values ? 0 : 1;
      }
      while (now < next) step();
    }
    return refused;
  }
  /// The frames of one more second, as `0-59`.
  Strings frames() {
    const Time start = now;
    cycles(1);
    Strings all;
    for (const auto& frame : line->sent) {
      if (frame.first < start) continue;
      const Range range = parse_read(rtu_pdu(frame.second)).value();
      all.push_back(std::to_string(range.first) + "-" + std::to_string(range.end() - 1));
    }
    std::sort(all.begin(), all.end());
    return all;
  }
  /// For ten seconds, every `nth` frame gets that reply, whatever it asks for.
  void bad_spell(int nth, const Bytes& reply) {
    under_load = [nth, reply, count = 0, end = now + 10s, this]() mutable {
      return now < end && ++count % nth == 0 ? std::optional{reply} : std::nullopt;
    };
    for (const Time end = now + 10s; now < end;) cycles(1);
  }
  std::optional<Advice> advice() { return advise(*config, 0, line->status(), now); }

  std::vector<Range> ranges;
  std::function<bool(const Range&)> takes = [](const Range&) { return true; };
  bool keeps_silent = false;
  int refusals = 0;
  std::function<std::optional<Bytes>()> under_load;
  Time now = Time{} + 1h;
  Time wake = kNever;
  Router router{[this] { return now; }, [this](Time time) { wake = time; }};
  std::shared_ptr<Config> config;
  std::shared_ptr<PromptLine> line;
  std::uint64_t tickets = 0;
  Access access;
  Pdu answer;
};

constexpr const char* kMerging = "poll: 1s, merge_reads: true";

TEST_F(SingleReads, NeighboursArePolledInOneFrameButNeverAcrossAHole) {
  reads(0, 60);
  reads(61, 65, 2);
  reads(62, 66, 4);
  start(kMerging);
  EXPECT_EQ(cycles(5), 0);
  EXPECT_THAT(frames(), ElementsAre("0-59", "61-65"));
  ranges.resize(30);
  cycles(65);
  EXPECT_THAT(frames(), ElementsAre("0-29"));
  ranges.clear();
  cycles(65);
  EXPECT_THAT(frames(), IsEmpty());
}

TEST_F(SingleReads, AFrameIsCutOnlyAtTheEdgeOfARequest) {
  reads(0, 132, 4);
  start(kMerging);
  cycles(5);
  EXPECT_THAT(frames(), ElementsAre("0-123", "124-131"));
}

TEST_F(SingleReads, TheSizeThatADeviceTakesIsFoundAndRememberedOverAReload) {
  takes = [](const Range& range) { return range.count <= 32; };
  reads(0, 60);
  start(kMerging);
  EXPECT_EQ(cycles(20), 0);
  EXPECT_THAT(frames(), ElementsAre("0-31", "32-59"));
  start(kMerging);
  cycles(1);
  EXPECT_THAT(frames(), ElementsAre("0-31", "32-59"));
}

TEST_F(SingleReads, SoIsThatOfADeviceThatIgnoresLargerFrames) {
  takes = [](const Range& range) { return range.count <= 20; };
  keeps_silent = true;
  reads(0, 60);
  start(kMerging);
  EXPECT_EQ(cycles(40), 0);
  EXPECT_THAT(frames(), ElementsAre("0-19", "20-39", "40-59"));
}

TEST_F(SingleReads, ADeviceThatWasOffGetsItsWholeFrameAgain) {
  reads(0, 60);
  start(kMerging);
  cycles(5);
  keeps_silent = true;
  takes = [](const Range&) { return false; };
  cycles(4);
  EXPECT_EQ(cycles(1), 60);
  takes = [](const Range&) { return true; };
  cycles(10);
  EXPECT_THAT(frames(), ElementsAre("0-59"));
}

TEST_F(SingleReads, NoFrameCrossesABorderInsideTheDevice) {
  takes = [](const Range& range) { return range.first >= 50 || range.end() <= 50; };
  reads(0, 60);
  start(kMerging);
  EXPECT_EQ(cycles(30), 0);
  EXPECT_THAT(frames(), ElementsAre("0-49", "50-59"));
}

TEST_F(SingleReads, ARegisterThatGoesBadFailsAloneAndShrinksNothing) {
  reads(0, 60);
  start(kMerging);
  cycles(5);
  takes = [](const Range& range) { return !range.contains(30); };
  cycles(10);
  EXPECT_EQ(cycles(1), 1);
  EXPECT_THAT(frames(), ElementsAre("0-29", "30-30", "31-59"));
  takes = [](const Range&) { return true; };
  cycles(3);
  EXPECT_THAT(frames(), ElementsAre("0-59"));
}

TEST_F(SingleReads, ABadSpellLeavesNoBorder) {
  reads(0, 60, 2);
  start(kMerging);
  cycles(5);
  for (const Bytes& reply : {rtu("01 83 04"), rtu("01 83 02"), rtu("01 83 03"), rtu("01 83 06"), Bytes{}}) {
    for (const int nth : {1, 2, 4, 7}) {
      bad_spell(nth, reply);
      cycles(15);
      EXPECT_THAT(frames(), ElementsAre("0-59")) << to_hex(reply) << " for one in " << nth;
    }
  }
}

TEST_F(SingleReads, ABadSpellAtTheStartLeavesNoSize) {
  reads(0, 60, 2);
  for (const Bytes& reply : {rtu("01 83 04"), rtu("01 83 02"), Bytes{}}) {
    for (const int nth : {2, 3, 4, 31}) {
      // Another setting in between makes the gateway forget what it has learnt.
      start("poll: 1s");
      start(kMerging);
      bad_spell(nth, reply);
      cycles(20);
      EXPECT_THAT(frames(), ElementsAre("0-59")) << to_hex(reply) << " for one in " << nth;
    }
  }
}

TEST_F(SingleReads, ARealSizeAndARealBorderOutlastABadSpellAndAreSeldomTried) {
  takes = [](const Range& range) { return range.count <= 32 && (range.first >= 110 || range.end() <= 110); };
  reads(0, 60, 2);
  reads(100, 124, 2);
  start(kMerging);
  cycles(70);
  bad_spell(4, rtu("01 83 04"));
  EXPECT_EQ(cycles(20), 0);
  EXPECT_THAT(frames(), ElementsAre("0-31", "100-109", "110-123", "32-59"));
  refusals = 0;
  EXPECT_EQ(cycles(150), 0);
  EXPECT_LE(refusals, 4);
}

TEST_F(SingleReads, ABorderIsFoundAmongRangesThatStartAlike) {
  takes = [](const Range& range) { return range.first >= 4 || range.end() <= 4; };
  ranges = {{Table::holding, 20, 10}, {Table::holding, 0, 2}, {Table::holding, 0, 4}, {Table::holding, 4, 2}};
  start(kMerging);
  cycles(20);
  EXPECT_THAT(frames(), ElementsAre("0-3", "20-29", "4-5"));
}

TEST_F(SingleReads, OnePassOverScatteredRegistersStartsNoMorePollsThanWithoutMerging) {
  for (int n = 0; n < 100; ++n) reads(2 * n, 2 * n + 1);
  start("poll: 20s, merge_reads: true");
  cycles(1);
  ranges.clear();
  line->sent.erase(line->sent.begin(), line->sent.end() - 1);
  cycles(20);
  EXPECT_EQ(line->sent.size(), 1 + 64);
}

TEST_F(SingleReads, AReadAfterAWriteSeesIt) {
  reads(0, 60);
  start(kMerging);
  cycles(5);
  EXPECT_EQ(ask(hex("06 0005 0007")), hex("06 0005 0007"));
  EXPECT_EQ(ask(hex("03 0005 0001")), hex("03 02 0007"));
}

TEST(MergeReads, ItNeedsABarePeriodAndOrdinaryReads) {
  for (const std::string keys :
       {"name: a", "poll: [{address: 0, poll: 1s}]", "poll: 1s, strict: false", "poll: 1s, share_reads: false"})
    EXPECT_THAT(
        problems_in("lines: [{port: /dev/a, baud: 9600, devices: [{unit: 1, merge_reads: true, " + keys + "}]}]"),
        HasSubstr("\"merge_reads\" is"))
        << keys;
}

TEST_F(SingleReads, AFullLineNamesTheClientAndASettingThatGivesThePromisedLoad) {
  reads(0, 60);
  start("name: meter");
  cycles(8);
  const Advice given = advice().value();
  EXPECT_EQ(given.client, "192.0.2.7");
  EXPECT_THAT(given.ranges, ElementsAre("unit 1 (meter) holding 0-59"));
  EXPECT_EQ(given.setting, kMerging);
  start("name: meter, " + given.setting);
  cycles(20);
  const Duration before = line->status().counters.load.total();
  cycles(10);
  EXPECT_NEAR(in_seconds(line->status().counters.load.total() - before) / 10, given.expected_load, 0.02);
  EXPECT_FALSE(advice());
}

TEST_F(SingleReads, PollsThatFillTheLineAreToldToMergeOrToSlowDown) {
  reads(0, 60);
  start("poll: 1s");
  cycles(15);
  EXPECT_EQ(advice().value().client, "poll");
  EXPECT_EQ(advice().value().setting, kMerging);
  ranges.clear();
  start("poll: [{address: 0, count: 100, poll: 100ms}]");
  cycles(15);
  EXPECT_THAT(advice().value().text, HasSubstr("5 times as long"));
}

TEST_F(SingleReads, ScatteredReadsAreNotToldToMerge) {
  for (int n = 0; n < 40; ++n) reads(2 * n, 2 * n + 1);
  start("name: meter");
  cycles(12);
  EXPECT_EQ(advice().value().setting, "poll: 5s");
  EXPECT_THAT(advice().value().text, HasSubstr("and 36 more"));
}

}  // namespace rtugate
