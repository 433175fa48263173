#include <map>

#include "support/fake_line.h"

namespace rtugate {
namespace {

struct Tally {
  std::map<std::string, int> right;
  Duration wasted{};
};

// One client goes round its requests of function 03, as a SCADA does, and rests after each round.
Tally poll_round_and_round(FakeLine& line, const std::vector<std::pair<int, int>>& requests, Duration time,
                           Duration rest, const std::function<bool(int unit, int address)>& answers) {
  Tally tally;
  for (const Time end = line.now() + time; line.now() < end; line.pass(rest)) {
    for (const auto& [unit, address] : requests) {
      const Time began = line.now();
      const auto asked = line.ask(Unit{low_byte(unit)}, read_request({Table::holding, address, 1}), {});
      if (asked.is_answered()) continue;
      line.next_frame();
      if (answers(unit, address)) line.device_sends(to_hex(Bytes{low_byte(unit)}) + "03 02 0000");
      if (is_exception(asked.answer())) {
        tally.wasted += line.now() - began;
      } else {
        ++tally.right[std::to_string(unit) + ":" + std::to_string(address)];
      }
    }
  }
  return tally;
}

const char* const kHasty = "baud: 19200, response_timeout: 100ms, retries: 0";

}  // namespace

TEST(Health, AfterTwoFailedRequestsADeviceGetsItsExceptionWithoutTheLine) {
  FakeLine line{kHasty};
  const auto first = line.ask(Unit{1}, "03 0000 0001");
  line.ask(Unit{1}, "03 0001 0001");
  const auto waiting = line.ask(Unit{1}, "06 0000 0001");
  first.answer();
  EXPECT_EQ(line.device(Unit{1}).state, DeviceState::unknown);
  EXPECT_EQ(waiting.answer(), hex("86 0B"));
  EXPECT_EQ(line.device(Unit{1}).state, DeviceState::offline);
  EXPECT_TRUE(line.ask(Unit{1}, "07").is_answered());
  EXPECT_EQ(line.logic().status(line.now()).counters.frames_sent, 2);
}

TEST(Health, AnExceptionIsASignOfLife) {
  FakeLine line{kHasty};
  for (int n = 0; n < 3; ++n) {
    line.ask(Unit{1}, "07");
    line.expect_sent("01 07");
    line.device_sends("01 87 01");
  }
  EXPECT_EQ(line.device(Unit{1}).state, DeviceState::online);
}

TEST(Health, ProbesTakeUnderFivePercentHoweverManyDevicesAreDeadAndEachChangeIsLoggedOnce) {
  FakeLine line{kHasty};
  const std::vector<std::pair<int, int>> round = {{1, 0}, {2, 0}, {3, 0}, {4, 0}, {5, 0}};
  const auto only_the_first = [](int unit, int) { return unit == 1; };
  poll_round_and_round(line, round, 5s, 0ms, only_the_first);
  const Tally tally = poll_round_and_round(line, round, 60s, 0ms, only_the_first);
  EXPECT_GT(tally.wasted, 1s);
  EXPECT_LT(tally.wasted, 3s);
  EXPECT_EQ(std::count(line.log().begin(), line.log().end(), '\n'), 5);
}

TEST(Health, TheLastOfSeveralDeadDevicesIsFoundAgainAtAnyPace) {
  for (const Duration rest : {Duration{10ms}, Duration{10s}}) {
    FakeLine line{kHasty};
    const std::vector<std::pair<int, int>> round = {{1, 0}, {2, 0}, {3, 0}};
    poll_round_and_round(line, round, 40s, rest, [](int, int) { return false; });
    poll_round_and_round(line, round, 5s + 4 * rest, rest, [](int unit, int) { return unit == 3; });
    EXPECT_EQ(line.device(Unit{3}).state, DeviceState::online) << to_string(rest);
    EXPECT_THAT(line.log(), testing::EndsWith("unit 3 is online\n"));
  }
}

TEST(Health, ADeviceThatIgnoresSomeRequestsStaysOnlineForTheOthers) {
  FakeLine line{kHasty};
  const std::vector<std::pair<int, int>> round = {{1, 0}, {1, 100}, {1, 101}, {1, 102}};
  int asked = 0;
  Tally tally =
      poll_round_and_round(line, round, 60s, 20ms, [&](int, int address) { return address == 0 && ++asked > 0; });
  EXPECT_EQ(tally.right["1:0"], asked);
  EXPECT_GT(asked, 1000);
  EXPECT_EQ(line.log(), "unit 1 is online\n");
}

TEST(Health, TheRequestThatItAnswersIsFoundEvenIfAskedLast) {
  for (const Duration rest : {Duration{10ms}, Duration{10s}}) {
    FakeLine line{kHasty};
    Tally tally = poll_round_and_round(line, {{1, 100}, {1, 101}, {1, 0}}, 60s, rest,
                                       [](int, int address) { return address == 0; });
    EXPECT_GT(tally.right["1:0"], 3) << to_string(rest);
  }
}

TEST(Health, ADeviceThatDiesIsOfflineAfterTwoOfItsUsualRequests) {
  FakeLine line{kHasty};
  const std::vector<std::pair<int, int>> round = {{1, 0}, {1, 1}, {1, 2}, {1, 3}};
  poll_round_and_round(line, round, 1ms, 0ms, [](int, int) { return true; });
  poll_round_and_round(line, round, 1ms, 0ms, [](int, int) { return false; });
  EXPECT_EQ(line.device(Unit{1}).counters.timeouts, 2);
  EXPECT_EQ(line.device(Unit{1}).state, DeviceState::offline);
}

TEST(Notices, AFloodIsThinnedAndTheLossIsTold) {
  Notices notices;
  for (int second = 0; second < 3600; ++second) notices.add(Notice::Level::info, "flap", Time{} + second * 1s);
  const std::vector<Notice> kept = notices.take();
  EXPECT_EQ(kept.size(), 183);
  EXPECT_EQ(kept.back().text, "flap (29 earlier messages were left out)");
}

}  // namespace rtugate
