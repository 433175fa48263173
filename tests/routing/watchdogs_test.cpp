#include <fmt/core.h>

#include "base/temporary_folder.h"
#include "harness/process.h"
#include "support/routed_plant.h"

namespace rtugate {

/// Client 1 is the PLC, and the master `plc` is anybody else.
class WatchedPlant : public RoutedPlant {
 protected:
  WatchedPlant() {
    write_file(folder_.path() + "/kiln.yaml", R"(
points:
  - {name: sv, address: 10, type: int16, decimals: dp, range: [0, 9999]}
  - {name: dp, address: 11, access: read-only}
  - {name: limit, address: 12, type: uint32, range: [1, 200000]}
  - {name: power, address: 14, scale: 0.1, range: [0, 100]}
)");
    router.watchdogs().tell([this](const Notice& notice) { said.push_back(notice.text); });
  }

  std::string site(const std::string& watchdog, const std::string& more = "") const {
    return fmt::format(
        "lines: [{{name: a, port: /a, baud: 115200, response_timeout: {}, broadcast: true, devices: [{{unit: 1}}, "
        "{{unit: 2}}, {{unit: 22, address: 2}}, {{unit: 3, name: kiln, profile: {}/kiln.yaml, max_registers: 1}}]}}]\n"
        "masters: {{name: plc, port: /m, baud: 9600, units: 0-100}}\n{}\n{}",
        timeout, folder_.path(), watchdog.empty() ? "" : "watchdogs: [" + watchdog + "]", more);
  }
  static std::string watchdog(const std::string& keys, const std::string& name = "plc") {
    return fmt::format("{{name: {}, from: 192.0.2.1, silent_for: 1s, {}}}", name, keys);
  }
  void trip() {
    ask(1, "03 0000 0001");
    pass(1100ms);
  }
  Pdu other_asks(int unit, std::string_view pdu) { return answer(send(unit, pdu, ClientId{2})); }
  WatchdogStatus status() { return router.watchdogs().status().at(0); }
  /// While it is not 0, the device at this address is silent.
  int& muted(int address) {
    device("/a", address) = [this, address, plain = device("/a", address)](ByteView frame, Time at) {
      frames += frame[0] == address ? 1 : 0;
      return is_muted_ != 0 ? decltype(plain(frame, at)){} : plain(frame, at);
    };
    return is_muted_;
  }

  const std::string safe = "write: [{unit: 1, address: 5, value: 0}]";
  std::string timeout = "20ms";
  Strings said;
  int frames = 0;

 private:
  TemporaryFolder folder_;
  int is_muted_ = 0;
};

TEST_F(WatchedPlant, TheFirstRequestArmsItAndEachSilenceWritesOnce) {
  configure(site(watchdog(safe)));
  pass(5s);
  EXPECT_EQ(status().state, WatchdogState::waiting);
  for (int n = 0; n < 4; ++n) {
    ask(1, "03 0000 0001");
    pass(900ms);
    other_asks(1, "03 0000 0001");
  }
  EXPECT_THAT(written, IsEmpty());
  pass(5s);
  EXPECT_THAT(written, ElementsAre("/a 010600050000"));
  EXPECT_EQ(to_string(router.writes().records().back()), "write by watchdog plc to unit 1 on a: holding 5 = 0: done");
  trip();
  EXPECT_EQ(written.size(), 2U);
  EXPECT_EQ(status().trips, 2U);
  EXPECT_THAT(said,
              ElementsAre(HasSubstr("is there"), HasSubstr("tripped"), HasSubstr("is back"), HasSubstr("tripped")));
}

TEST_F(WatchedPlant, FirstWithinLimitsTheStartAndAReloadDoesNotRestartIt) {
  configure(site(watchdog(safe + ", first_within: 3s")));
  pass(2s);
  configure(site(watchdog(safe + ", first_within: 3s")));
  pass(990ms);
  EXPECT_THAT(written, IsEmpty());
  pass(50ms);
  EXPECT_THAT(written, ElementsAre("/a 010600050000"));
}

TEST_F(WatchedPlant, AClientThatWaitsForItsAnswerIsNotSilent) {
  timeout = "2500ms, retries: 0";
  muted(2) = 1;
  configure(site(watchdog(safe)));
  EXPECT_EQ(ask(2, "03 0000 0001"), hex("83 0B"));
  pass(990ms);
  EXPECT_EQ(status().trips, 0U);
  pass(20ms);
  EXPECT_EQ(status().trips, 1U);
}

TEST_F(WatchedPlant, AGatewayThatWasHeldUpReadsItsClientsBeforeItTrips) {
  configure(site(watchdog(safe)));
  ask(1, "03 0000 0001");
  now += 10s;
  pass(5ms);
  ask(1, "03 0000 0001");
  EXPECT_EQ(status().trips, 0U);
  now += 10s;
  pass(100ms);
  EXPECT_THAT(written, ElementsAre("/a 010600050000"));
}

TEST_F(WatchedPlant, AValueIsRepeatedUntilItIsConfirmedAndHoldsUpNoOther) {
  int& is_muted = muted(2) = 1;
  configure(site(watchdog("write: [{unit: 2, address: 5, value: 7}, {unit: 1, table: coil, address: 5, value: off}]")));
  trip();
  pass(20s);
  EXPECT_EQ(status().writes_pending, 1U);
  EXPECT_EQ(std::ranges::count(written, "/a 010500050000"), 1);
  EXPECT_EQ(router.writes().total(), 2U);
  is_muted = 0;
  pass(20s);
  EXPECT_EQ(status().writes_pending, 0U);
  EXPECT_EQ(other_asks(2, "03 0005 0001"), hex("03 02 0007"));
}

TEST_F(WatchedPlant, AValueThatWaitsForTheLineIsCalledOffWhenTheClientIsBack) {
  timeout = "800ms, retries: 0";
  muted(2) = 1;
  configure(site(watchdog(safe)));
  ask(1, "03 0000 0001");
  pass(900ms);
  send(2, "03 0000 0001", ClientId{2});
  pass(300ms);
  ASSERT_EQ(status().writes_pending, 1U);
  EXPECT_EQ(ask(1, "06 0005 0009"), hex("06 0005 0009"));
  pass(900ms);
  EXPECT_THAT(written, ElementsAre("/a 010600050009"));
}

TEST_F(WatchedPlant, NoRetryOfTheLineFollowsTheClientsReturn) {
  timeout = "300ms, retries: 2, retry_writes: true";
  muted(2) = 1;
  configure(site(watchdog("write: {unit: 2, address: 5, value: 0}")));
  trip();
  for (int n = 0; n < 5; ++n) {
    ask(1, "03 0000 0001");
    pass(500ms);
  }
  EXPECT_THAT(written, ElementsAre("/a 020600050000"));
  EXPECT_EQ(router.writes().records().back().outcome, WriteOutcome::unknown);
}

TEST_F(WatchedPlant, AValueOfTwoFramesIsFinishedBeforeTheClientsOwnWrite) {
  configure(site(watchdog("write: {point: kiln.limit, value: 65538}")));
  ask(1, "03 0000 0001");
  while (written.empty()) pass(1ms);
  ask(3, "10 000C 0002 04 0000 0009");
  EXPECT_THAT(written, ElementsAre(HasSubstr("0001"), HasSubstr("0002"), HasSubstr("0000"), HasSubstr("0009")));
  EXPECT_EQ(ask(3, "03 000C 0002"), hex("03 04 0000 0009"));
}

TEST_F(WatchedPlant, TheDecimalPointIsReadWhenItTrips) {
  configure(site(watchdog("write: [{point: kiln.sv, value: 20.5}, {unit: 3, point: power, value: 12.5}]")));
  const auto set_decimals = [this](const char* count) {
    device("/a", 3)(rtu(std::string{"03 06 000B "} + count), now);
  };
  set_decimals("0002");
  trip();
  EXPECT_THAT(written, ElementsAre("/a 0306000A0802", "/a 0306000E007D"));
  set_decimals("0000");
  trip();
  EXPECT_EQ(written.size(), 3U);
  EXPECT_EQ(status().writes_pending, 1U);
  EXPECT_THAT(said.back(), HasSubstr("cannot hold 20.5"));
}

TEST_F(WatchedPlant, AUnitThatIsCutOffGetsNoFrameByAnyWay) {
  muted(2);
  configure(site(watchdog("cut_off: [2]"),
                 "virtual_units: {unit: 100, blocks: [{at: 0, unit: 1, address: 0, poll: 100ms, writable: true}, "
                 "{at: 1, unit: 22, address: 0, poll: 100ms, writable: true}]}"));
  trip();
  frames = 0;
  EXPECT_EQ(other_asks(2, "03 0000 0001"), hex("83 0A"));
  EXPECT_EQ(other_asks(22, "06 0000 0001"), hex("86 0A"));
  EXPECT_EQ(other_asks(100, "10 0000 0002 04 0001 0002"), hex("90 0A"));
  pass(30s);
  EXPECT_EQ(other_asks(100, "03 0001 0001"), hex("83 0B"));
  EXPECT_EQ(other_asks(100, "03 0000 0001"), hex("03 02 1000"));
  EXPECT_EQ(frames, 0);
  EXPECT_THAT(written, IsEmpty());
  EXPECT_EQ(ask(2, "03 0000 0001"), hex("03 02 2000"));
  pass(150ms);
  EXPECT_EQ(other_asks(100, "03 0001 0001"), hex("03 02 2000"));
}

TEST_F(WatchedPlant, NorDoesABroadcastReachIt) {
  configure(site(watchdog("cut_off: [2]")));
  trip();
  EXPECT_EQ(other_asks(0, "06 0000 0001"), hex("86 0A"));
}

TEST_F(WatchedPlant, ItsOwnSafeValuePassesButDoesNotFeedItForLong) {
  device("/a", 2) =
      simulator::over_rtu(Address{2}, [](ByteView request, Time) { return exception_for(request, Exception::busy); });
  configure(site(watchdog("cut_off: [2], write: {unit: 2, address: 5, value: 0}")));
  trip();
  pass(30s);
  EXPECT_EQ(written.size(), 3U);
  EXPECT_EQ(status().writes_pending, 1U);
}

TEST_F(WatchedPlant, AReloadKeepsATripAndWritesOnlyWhatIsNew) {
  configure(site(watchdog(safe + ", cut_off: [2]")));
  trip();
  timeout = "30ms";
  configure(site(
      watchdog("write: [{unit: 1, address: 6, value: 1}, {unit: 1, address: 5, value: 0}], cut_off: [2]", "renamed")));
  EXPECT_EQ(other_asks(2, "03 0000 0001"), hex("83 0A"));
  pass(3s);
  EXPECT_THAT(written, ElementsAre("/a 010600050000", "/a 010600060001"));
  configure(site(""));
  EXPECT_EQ(other_asks(2, "03 0000 0001"), hex("03 02 2000"));
}

TEST_F(WatchedPlant, ALineThatAReloadHasReplacedHeedsTheCutOffToo) {
  timeout = "20ms, min_interval: 700ms";
  configure(site(watchdog("cut_off: [3]")));
  ask(1, "03 0000 0001");
  const Ticket write = send(3, "10 0014 0006 0C 0001 0002 0003 0004 0005 0006", ClientId{2});
  pass(100ms);
  timeout = "30ms";
  configure(site(watchdog("cut_off: [3]")));
  EXPECT_EQ(answer(write), hex("90 0B"));
  EXPECT_EQ(written.size(), 2U);
}

TEST_F(WatchedPlant, AUnitStaysCutOffUntilAllItsWatchdogsHaveTheirClients) {
  configure(site(watchdog("cut_off: [2]") + ", {name: panel, master: plc, silent_for: 1s, cut_off: [22]}"));
  other_asks(1, "03 0000 0001");
  trip();
  EXPECT_EQ(ask(2, "03 0000 0001"), hex("83 0A"));
  EXPECT_EQ(other_asks(2, "03 0000 0001"), hex("03 02 2000"));
}

TEST_F(WatchedPlant, AStopWritesNothing) {
  configure(site(watchdog(safe)));
  ask(1, "03 0000 0001");
  pass(990ms);
  stop();
  pass(5s);
  EXPECT_THAT(written, IsEmpty());
}

TEST_F(WatchedPlant, AValueInAVirtualUnitGoesToItsDeviceAndIsPolledAgain) {
  configure(site(
      watchdog("write: [{unit: 100, address: 1, value: 4}, {point: plant.power, value: 1.5}]"),
      "virtual_units: {unit: 100, name: plant, blocks: [{at: 0, unit: 1, address: 7, count: 2, poll: 1min, "
      "writable: true}, {at: 2, name: power, unit: 3, point: power, type: float32, poll: 1min, writable: true}]}"));
  trip();
  EXPECT_THAT(written, ElementsAre("/a 010600080004", "/a 0306000E000F"));
  EXPECT_EQ(ask(100, "03 0001 0003"), hex("03 06 0004 3FC0 0000"));
}

TEST_F(WatchedPlant, MistakesAreRefusedWithACure) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"write: {unit: 9, address: 0, value: 0}", "no line has that unit"},
      {"cut_off: [1-4]", "no line has that unit"},
      {"write: {point: kiln.vs, value: 0}", "did you mean \"kiln.sv\""},
      {"write: {unit: 1, point: sv, value: 0}", "has no profile"},
      {"write: {point: kiln.power, value: 100.1}", "takes 0 to 100"},
      {"write: {point: kiln.power, value: 1.25}", "cannot hold 1.25 exactly"},
      {"write: {unit: 3, address: 14, value: 1001}", "does not allow that value"},
      {"write: {point: kiln.sv, value: -1}", "takes 0 to"},
      {"write: {point: kiln.dp, value: 1}", "cannot be written"},
      {"write: {unit: 1, address: 0, value: 65536}", "does not fit"},
      {"write: {unit: 1, table: input, address: 0, value: 0}", "only coils and holding registers"},
      {"write: {unit: 1, address: 0}", "value: 0"},
      {"write: {unit: 1, address: 40001, value: 0}", "write \"table: holding, address: 0\""},
      {"write: [{unit: 2, address: 0, value: 0}, {unit: 2, address: 0, value: 1}]", "has a safe value already"},
      {"master: plc, " + safe, "cannot stand beside"},
      {"role: operator, " + safe, "no listener has \"tls\""},
      {"first_within: 1ms, " + safe, "at least 100ms"},
      {"write: []", "only reports"},
  };
  for (const auto& [keys, cure] : cases) EXPECT_THAT(problems_in(site(watchdog(keys))), HasSubstr(cure)) << keys;
  EXPECT_THAT(problems_in(site(watchdog(safe) + ", " + watchdog(safe))), HasSubstr("another watchdog has that name"));
  EXPECT_THAT(problems_in(site("{name: w, master: pcl, silent_for: 1s}")), HasSubstr("did you mean \"plc\""));
  EXPECT_THAT(problems_in(site(watchdog(safe))), Not(HasSubstr("watchdog")));
  EXPECT_THAT(problems_in(site(watchdog("write: {unit: 1, address: 0x9C41, value: 0}"))), Not(HasSubstr("address")));
}

}  // namespace rtugate
