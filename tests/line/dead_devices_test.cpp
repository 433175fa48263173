#include <set>

#include "support/fake_plant.h"

namespace rtugate {

/// Unit 1 is healthy, and the others answer while they have power.
class DeadDevices : public testing::Test {
 protected:
  void start(const std::string& keys) {
    line_.emplace("baud: 19200, " + keys);
    line().attach([this](const FakeLine::Frame& frame) -> std::optional<FakeLine::Reply> {
      if (!frames.empty() && !is_powered(frames.back().bytes[0])) wasted += frame.at - frames.back().at;
      frames.push_back(frame);
      return is_powered(frame.bytes[0]) ? respond(frame) : std::nullopt;
    });
  }
  FakeLine& line() { return *line_; }
  bool is_powered(int address) const { return !unpowered.contains(address); }
  std::ptrdiff_t frames_like(std::string_view start) const {
    return std::count_if(frames.begin(), frames.end(),
                         [&](const FakeLine::Frame& frame) { return begins_with(frame.bytes, hex(start)); });
  }
  /// Runs the busy client, and those given.
  void run(Duration time, std::vector<FakeClient*> clients = {}) {
    clients.insert(clients.begin(), &busy);
    run_clients(line(), clients, time);
  }
  Pdu ask_while_busy(int unit, std::string_view request, bool always_send = false) {
    const auto asked = line().ask(Unit{low_byte(unit)}, request, {.max_wait = 3s, .always_send = always_send});
    while (!asked.is_answered()) run(5ms);
    return asked.answer();
  }

  std::set<int> unpowered;
  FakeLine::Devices respond = plain_reply;
  std::vector<FakeLine::Frame> frames;
  Duration wasted{};
  FakeClient busy{{{1, "03 0000 000A"}}};
  FakeClient second{{{2, "03 0000 0001"}}, 200ms};

 private:
  std::optional<FakeLine> line_;
};

TEST_F(DeadDevices, OnABusyLineTheThirdRequestGetsItsExceptionAtOnceUnlessOfflineAfterSaysOtherwise) {
  start("retries: 0, devices: [{unit: 1}, {unit: 2}, {unit: 3, offline_after: 4}, {unit: 4, offline_after: never}]");
  unpowered = {2, 3, 4};
  for (const auto& [unit, sent] : {std::pair{2, 2}, {3, 4}, {4, 6}}) {
    for (int n = 0; n < 6; ++n) {
      const Time asked = line().now();
      EXPECT_EQ(ask_while_busy(unit, "03 0000 0001"), hex("83 0B"));
      EXPECT_EQ(line().now() - asked < 100ms, n >= sent) << "request " << n << " to unit " << unit;
    }
  }
}

TEST_F(DeadDevices, EachOfEightIsServedWithinTenSecondsOfItsReturnWhileTheHealthyKeep95Percent) {
  start("units: 1-9");
  std::vector<FakeClient> others;
  std::vector<FakeClient*> clients;
  for (int unit = 2; unit <= 9; ++unit) others.push_back({{{unit, "03 0000 0001"}}, 200ms});
  clients.reserve(others.size());
  for (FakeClient& client : others) clients.push_back(&client);
  run(2s, clients);
  unpowered = {2, 3, 4, 5, 6, 7, 8, 9};
  run(30s, clients);
  wasted = {};
  busy.refused = 0;
  run(60s, clients);
  EXPECT_LT(wasted, 3s);
  EXPECT_EQ(std::count(line().log().begin(), line().log().end(), '\n'), 9 + 8);

  while (frames.back().bytes[0] != 9) run(1ms, clients);
  unpowered.erase(9);
  const std::size_t served = others.back().right.size();
  run(10s, clients);
  EXPECT_GT(others.back().right.size(), served);
  EXPECT_EQ(busy.wrong + busy.refused + others.back().wrong, 0);
}

TEST_F(DeadDevices, OneReturnsBesideAWriterAsSoonAsTheFivePercentAllow) {
  for (const std::string keys : {"", ", reply_address: any"}) {
    start("units: 1-2" + keys);
    FakeClient writer{{{1, "06 0005 0001"}}, 200ms};
    busy = {{{1, "03 0000 000A"}}};
    second = {{{2, "03 0000 0001"}}, 200ms};
    unpowered = {};
    run(2s, {&second, &writer});
    unpowered = {2};
    run(60s, {&second, &writer});
    while (frames.back().bytes[0] != 2) run(1ms, {&second, &writer});
    unpowered = {};
    second.right.clear();
    // A write waits out the timeout of a probe, and that is 5% of ten seconds.
    run(14s, {&second, &writer});
    EXPECT_FALSE(second.right.empty()) << keys;
    EXPECT_EQ(second.wrong + writer.wrong + busy.wrong, 0);
  }
}

TEST_F(DeadDevices, OneDoesNotGoOnSharingTheTimeForProbesWithThoseThatAreBack) {
  start("devices: [{unit: 1}, {unit: 2, share_reads: false}, {unit: 3}, {unit: 4}, {unit: 5}, {unit: 6}]");
  unpowered = {2, 3, 4, 5, 6};
  FakeClient others{{{3, "03 0000 0001"}, {4, "03 0000 0001"}, {5, "03 0000 0001"}, {6, "03 0000 0001"}}, 200ms};
  run(30s, {&second, &others});
  // Its probes take the whole timeout. Just after one, all come back.
  for (const auto probes = frames_like("02"); frames_like("02") == probes;) run(1s, {&second, &others});
  unpowered = {};
  run(40s, {&second, &others});
  EXPECT_THAT(second.right, Not(IsEmpty()));
}

TEST_F(DeadDevices, OneThatWasDeadForAnHourIsServedAtOnceWhateverItWasAsked) {
  start("units: 1-2");
  busy.rest = 1s;
  second.requests.clear();
  for (int n = 0; n < 40; ++n) second.requests.emplace_back(2, "03 00" + to_hex(Bytes{low_byte(n)}) + "0001");
  second.rest = 5s;
  run(10s, {&second});
  unpowered = {2};
  run(1h, {&second});
  unpowered = {};
  second.right.clear();
  run(15s, {&second});
  EXPECT_GE(second.right.size(), 40);
  EXPECT_EQ(second.wrong, 0);
}

TEST_F(DeadDevices, ADeviceThatAnswersPartOfEachRequestStaysOnline) {
  start("devices: [{unit: 1}, {unit: 2, max_registers: 2}]");
  respond = [](const FakeLine::Frame& frame) {
    return frame.bytes[5] == 1 ? std::nullopt : std::optional{plain_reply(frame)};
  };
  ask_while_busy(2, "03 0000 0002");
  for (const auto* request : {"03 0000 0003", "03 0001 0003", "03 0002 0003", "03 0003 0003"}) {
    EXPECT_EQ(ask_while_busy(2, request), hex("83 0B"));
    EXPECT_EQ(line().device(Unit{2}).state, DeviceState::online) << request;
  }
}

TEST_F(DeadDevices, ANewDeviceThatIsSlowerThanAShortProbeIsFound) {
  start("units: 1-2");
  unpowered = {2};
  run(10s, {&second});
  unpowered = {};
  respond = [](const FakeLine::Frame& frame) {
    return FakeLine::Reply{plain_reply(frame).bytes, frame.bytes[0] == 2 ? 300ms : 3ms};
  };
  run(20s, {&second});
  EXPECT_FALSE(second.right.empty());
}

TEST_F(DeadDevices, NoWriteIsSentWhileAShortProbeMayStillBeAnswered) {
  start("units: 1-2");
  run(1s, {&second});
  unpowered = {2};
  run(10s, {&second});
  while (frames.back().bytes[0] != 2) run(1ms, {&second});
  const Time probed = frames.back().at;
  EXPECT_EQ(ask_while_busy(1, "06 0000 0001"), hex("06 0000 0001"));
  const auto write = std::find_if(frames.begin(), frames.end(), [](const auto& frame) { return frame.bytes[1] == 6; });
  EXPECT_GT(write->at, probed + 500ms);
  EXPECT_GT((write - 1)->at, probed + 400ms) << "reads go on meanwhile";
}

TEST_F(DeadDevices, ACommandThatIsNeverConfirmedIsAlwaysSentAndCostsTheOthersLessThanHalf) {
  start("units: 1-3");
  unpowered = {3};
  respond = [](const FakeLine::Frame& frame) {
    return frame.bytes[1] == 5 ? std::nullopt : std::optional{plain_reply(frame)};
  };
  FakeClient dead{{{3, "03 0000 0001"}}, 200ms};
  FakeClient resetter{{{2, "05 0001 FF00"}}};
  run(5s, {&second, &dead});
  run(60s, {&second, &dead, &resetter});
  EXPECT_GE(frames_like("02 05"), resetter.refused);
  EXPECT_GT(resetter.refused, 20);
  EXPECT_LT(resetter.refused * 500ms, 30s);
  EXPECT_EQ(line().device(Unit{2}).state, DeviceState::online);
}

TEST_F(DeadDevices, CommandsThatAreNeverConfirmedDoNotHoldBackADevicesWrites) {
  start("units: 1-2, share_reads: false");
  run(1s, {&second});
  respond = [](const FakeLine::Frame& frame) {
    return frame.bytes[1] == 5 ? std::nullopt : std::optional{plain_reply(frame)};
  };
  for (int n = 0; n < 4; ++n) {
    for (const char* command : {"05 0001 FF00", "05 0002 FF00"}) EXPECT_EQ(ask_while_busy(2, command), hex("85 0B"));
  }
  EXPECT_EQ(frames_like("02 05"), 8);
}

TEST_F(DeadDevices, AWriteToAnOfflineDeviceIsHeldBackOnlyForTenSecondsAfterOneFailed) {
  start("units: 1-2");
  run(1s, {&second});
  unpowered = {2};
  run(10s, {&second});
  for (int n = 0; n < 3; ++n) EXPECT_EQ(ask_while_busy(2, "06 0005 0001"), hex("86 0B"));
  EXPECT_EQ(frames_like("02 06"), 1);
  run(10s, {&second});
  unpowered = {};
  EXPECT_EQ(ask_while_busy(2, "06 0005 0001"), hex("06 0005 0001"));
}

TEST_F(DeadDevices, ASleeperReturnsAfterAPowerCutOnAnIdleLineAndOnABusyOne) {
  for (const bool is_busy : {false, true}) {
    start("units: 1-2");
    respond = [last = kLongAgo](const FakeLine::Frame& frame) mutable {
      const bool sleeps = frame.bytes[0] == 2 && frame.at > std::exchange(last, frame.at) + 900ms;
      return sleeps ? std::nullopt : std::optional{plain_reply(frame)};
    };
    second = {{{2, "03 0000 0001"}}, 5s};
    busy = {{{1, "03 0000 000A"}}, is_busy ? 0h : 1h};
    run(12s, {&second});
    unpowered = {2};
    run(40s, {&second});
    unpowered = {};
    second.right.clear();
    run(15s, {&second});
    EXPECT_FALSE(second.right.empty()) << is_busy;
  }
}

TEST_F(DeadDevices, AClientThatPollsInBurstsHasEachDeadDeviceTriedInEachCycleWithItsRetry) {
  start("units: 1-4");
  unpowered = {2, 3, 4};
  for (int cycle = 0; cycle < 10; ++cycle, line().pass(20s)) {
    for (const int unit : {1, 2, 3, 4}) line().ask(Unit{low_byte(unit)}, "03 0000 0001").answer();
  }
  for (const char* address : {"02", "03", "04"}) EXPECT_EQ(frames_like(address), 20);
}

TEST_F(DeadDevices, AScanHasEveryRequestSent) {
  start("units: 1-2, retries: 0");
  unpowered = {2};
  for (int n = 0; n < 5; ++n) ask_while_busy(2, "03 0000 0001", true);
  EXPECT_EQ(frames_like("02 03"), 5);
}

TEST_F(DeadDevices, ARequestThatIsIgnoredBlocksNoOtherAndIsSentLessOften) {
  start("units: 1-2, response_timeout: 100ms");
  respond = [](const FakeLine::Frame& frame) {
    return frame.bytes[2] == 1 ? std::nullopt : std::optional{plain_reply(frame)};
  };
  ask_while_busy(2, "03 0007 0001");
  FakeClient ignored{{{2, "03 0100 0001"}, {2, "03 0101 0001"}, {2, "03 0102 0001"}}, 50ms};
  run(60s, {&second, &ignored});
  EXPECT_EQ(second.wrong + second.refused, 0);
  EXPECT_LT(frames_like("02 03 01"), 40);
  EXPECT_EQ(ask_while_busy(2, "03 0009 0002"), hex("03 04 07D9 07DA"));
  EXPECT_THAT(line().log(), Not(HasSubstr("offline")));
}

TEST_F(DeadDevices, TheOneRequestThatADeviceAnswersIsFoundEvenIfAskedLast) {
  start("units: 1-2, response_timeout: 100ms");
  respond = [](const FakeLine::Frame& frame) {
    return frame.bytes[2] == 1 ? std::nullopt : std::optional{plain_reply(frame)};
  };
  second = {{{2, "03 0100 0001"}, {2, "03 0101 0001"}, {2, "03 0000 0001"}}, 10ms};
  run(20s, {&second});
  EXPECT_GT(second.right.size(), 100);
}

TEST_F(DeadDevices, RepliesThatDoNotFitAreSignsOfLife) {
  start("units: 1-2, response_timeout: 100ms, retries: 0");
  respond = [](const FakeLine::Frame& frame) {
    return frame.bytes[2] == 1 ? FakeLine::Reply{rtu("02 03 04 0000 0000")} : plain_reply(frame);
  };
  for (const char* low : {"00", "10", "20", "30", "40"})
    EXPECT_EQ(ask_while_busy(2, std::string{"03 01"} + low + "0003"), hex("83 0B"));
  EXPECT_EQ(ask_while_busy(2, "03 0007 0001"), hex("03 02 07D7"));
}

TEST_F(DeadDevices, OneWhoseReadsClearIsProbedOnlyWithItsClientsOwnRequests) {
  start("devices: [{unit: 1}, {unit: 2, share_reads: false}]");
  unpowered = {2};
  while (line().device(Unit{2}).state != DeviceState::offline) run(10ms, {&second});
  run(10ms, {&second});
  wasted = {};
  run(60s, {&second});
  const DeviceCounters counters = line().device(Unit{2}).counters;
  EXPECT_EQ(frames_like("02 03"), counters.requests - counters.refused_offline);
  EXPECT_LT(wasted, 3s);
  unpowered = {};
  run(30s, {&second});
  EXPECT_FALSE(second.right.empty());
}

}  // namespace rtugate
