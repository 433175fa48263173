#include "harness/overheard_line.h"
#include "line/diagnosis.h"
#include "modbus/ascii.h"
#include "support/fake_line.h"
#include "support/property.h"

namespace rtugate {

class Listening : public testing::Test {
 protected:
  explicit Listening(const char* keys = "baud: 9600, listen_only: true, units: [1-2]") : line{keys} {}

  void hear(std::initializer_list<std::string_view> frames) {
    for (const std::string_view frame : frames) line.device_sends(frame);
  }
  std::string read(std::string_view request, int unit = 1) {
    return to_hex(line.ask(Unit{low_byte(unit)}, request).answer(), "");
  }
  LineStatus status() { return line.logic().status(line.now()); }
  void poll_two_ranges(int rounds) {
    for (int n = 0; n < rounds; ++n) hear({"01 03 0000 0001", "01 03 02 1111", "01 03 0064 0001", "01 03 02 2222"});
  }

  FakeLine line;
};

TEST_F(Listening, ServesWhatWasHeardWhileItIsYoungAndNeverSends) {
  hear({"01 03 000A 0002", "01 03 04 0007 0008"});
  EXPECT_EQ(read("03 000B 0001"), "03020008");
  EXPECT_EQ(read("03 000B 0002"), "830B");
  EXPECT_EQ(read("04 000A 0001"), "840B");
  EXPECT_EQ(read("03 000A 0001", 2), "830B");
  EXPECT_EQ(read("06 000A 0001"), "8601");
  EXPECT_EQ(read("11"), "9101");
  line.pass(10s);
  EXPECT_EQ(read("03 000B 0001"), "830B");
  line.expect_nothing_sent();
}

TEST_F(Listening, ThePendingRequestDecidesWhatAReplyIs) {
  for (const std::size_t burst : {1U, 16U, 100U}) {
    Bytes both = rtu("01 03 0014 0002");
    append(both, hex("01 03 04 4366 009E 8E00"));
    line.device_sends(both, {.after = 11s, .burst = burst});
    EXPECT_EQ(read("03 0014 0002"), "03044366009E") << burst;
  }
}

TEST_F(Listening, AReplyMayPauseBetweenItsPieces) {
  hear({"01 03 0000 0002"});
  line.device_sends("01 03 04 0007 0008", {.burst = 4, .pause = 300ms});
  EXPECT_EQ(read("03 0000 0002"), "030400070008");
}

TEST_F(Listening, ARetryWithAGlitchBehindItIsNoReply) {
  hear({"01 03 0400 0002", "01 03 0400 0002"});
  line.device_sends(hex("00"));
  line.pass(2s);
  EXPECT_EQ(read("03 0400 0002"), "830B");
}

TEST_F(Listening, AStrayByteBeforeOrAfterEachFrameSpoilsNothing) {
  for (const bool is_before : {true, false}) {
    for (const std::string value : {"1111", "2222", "3333"}) {
      for (const std::string& frame : Strings{"01 03 0064 0001", "01 03 02" + value})
        line.device_sends(hex(is_before ? "00" + to_hex(rtu(frame)) : to_hex(rtu(frame)) + "00"), {.after = 25ms});
      line.pass(200ms);
      EXPECT_EQ(read("03 0064 0001"), "0302" + value) << is_before;
    }
  }
}

TEST_F(Listening, AReplyIsNotGivenToTheNextRequestHoweverLate) {
  hear({"01 03 0000 0001"});
  line.pass(1h);
  hear({"01 03 0064 0001", "01 03 02 1111"});
  EXPECT_EQ(read("03 0064 0001"), "830B");
  hear({"01 03 02 2222", "01 03 0064 0001", "01 03 02 3333"});
  EXPECT_EQ(read("03 0064 0001"), "03023333");
}

TEST_F(Listening, GarbageMayHaveBeenARequest) {
  line.device_sends(hex("01 03 0000 0001 FFFF"));
  hear({"01 03 0064 0001", "01 03 02 1111"});
  line.pass(2s);
  EXPECT_EQ(read("03 0064 0001"), "830B");
}

TEST_F(Listening, ARetriedWriteIsNoProofThatAReadWasLost) {
  hear({"01 03 0000 0001", "01 06 0005 0001", "01 06 0005 0001", "01 03 0064 0001", "01 03 02 1111"});
  EXPECT_EQ(read("03 0064 0001"), "830B");
}

TEST_F(Listening, ServiceReturnsAfterALostReplyThoughTheMasterNeverPauses) {
  poll_two_ranges(2);
  hear({"01 03 0064 0001"});
  poll_two_ranges(300);
  EXPECT_EQ(read("03 0000 0001"), "03021111");
  EXPECT_EQ(read("03 0064 0001"), "03022222");
}

TEST_F(Listening, ADeviceThatStaysOneReplyBehindIsNotBelieved) {
  const auto exchange = [&](std::string_view request, std::string_view reply, Duration after) {
    line.device_sends(request);
    line.device_sends(reply, {.after = after});
  };
  exchange("01 03 0000 0001", "01 03 02 1111", 40ms);
  hear({"01 03 0000 0001"});
  for (int n = 0; n < 200; ++n) {
    exchange("01 03 0064 0001", "01 03 02 1111", 27ms);
    exchange("01 03 0000 0001", "01 03 02 2222", 27ms);
    ASSERT_EQ(read("03 0064 0001"), "830B");
  }
}

TEST_F(Listening, NorIsOneThatWasBehindFromTheStart) {
  hear({"01 03 0000 0001"});
  for (int n = 0; n < 200; ++n) hear({"01 03 0064 0001", "01 03 02 1111", "01 03 0000 0001", "01 03 02 2222"});
  EXPECT_EQ(read("03 0064 0001"), "830B");
}

TEST_F(Listening, APauseOfOneTimeoutEndsTheDoubtIfTheDeviceKeepsUp) {
  hear({"01 03 0064 0001"});
  poll_two_ranges(1);
  line.pass(600ms);
  poll_two_ranges(1);
  EXPECT_EQ(read("03 0064 0001"), "03022222");
}

TEST_F(Listening, WritesAndExceptionsMakeValuesUnknown) {
  for (const char* frame : {"01 06 0001 0005", "00 06 0001 0005", "01 10 0001 0001 02 0005", "01 10 0001 0001",
                            "01 16 0001 00FF 0000", "01 17 0050 0001 0001 0001 02 0005", "01 41 0102", "01 83 04"}) {
    line.pass(5s);
    hear({"01 03 0000 0002", "01 03 04 0007 0008"});
    EXPECT_EQ(read("03 0001 0001"), "03020008") << frame;
    hear({frame});
    EXPECT_EQ(read("03 0001 0001"), "830B") << frame;
  }
}

TEST_F(Listening, BitsAreJoinedFromTwoRepliesButRegistersAreNot) {
  poll_two_ranges(1);
  hear({"01 03 0001 0001", "01 03 02 3333", "01 01 0000 0001", "01 01 01 01", "01 01 0001 0001", "01 01 01 01"});
  EXPECT_EQ(read("03 0000 0002"), "830B");
  EXPECT_EQ(read("01 0000 0002"), "010103");
}

TEST_F(Listening, TheStatusHasEveryRangeAndABoundedNumberOfThem) {
  for (int n = 0; n < 3; ++n) line.device_sends("09 04 0005 0002", {.after = 1s});
  const HeardRange heard = status().overheard.value().ranges.at(0);
  EXPECT_EQ(heard.address, Address{9});
  EXPECT_NEAR(in_seconds(heard.period), 1, 0.02);
  for (int first = 0; first < 1100; ++first) line.device_sends("01" + to_hex(read_request({Table::input, first, 1})));
  EXPECT_EQ(status().overheard.value().ranges.size(), kMostOverheardRanges);
}

TEST_F(Listening, DiagnosisTellsSilenceFromGarbageAndADeadDevice) {
  line.pass(11s);
  EXPECT_EQ(diagnose(status(), line.now()).cause, "nothing-heard");
  line.device_sends(hex("FF FE FD FC FB"));
  EXPECT_EQ(diagnose(status(), line.now()).cause, "garbled");
  hear({"01 03 0000 0001", "01 03 0000 0001"});
  EXPECT_EQ(diagnose(line.logic().setup().devices[0], line.device(Unit{1}), status(), line.now()).cause, "no-reply");
}

TEST_F(Listening, AMasterThatOnlyWritesIsNotServedAndTheDiagnosisNamesTheKey) {
  hear({"01 10 0010 0001 02 0005", "01 10 0010 0001", "09 03 0000 0001", "09 03 02 1111"});
  EXPECT_EQ(read("03 0010 0001"), "830B");
  EXPECT_THAT(diagnose(status(), line.now()).text, HasSubstr("serve_writes"));
  poll_two_ranges(1);
  EXPECT_EQ(diagnose(status(), line.now()).cause, "");
}

class ServingWrites : public Listening {
 protected:
  ServingWrites() : Listening{"baud: 9600, listen_only: true, serve_writes: true, devices: [{unit: 1}, {unit: 2}]"} {}

  std::string fault_of(std::size_t device) {
    const Device& own = line.logic().setup().devices[device];
    return diagnose(own, line.device(own.unit), status(), line.now()).cause;
  }
};

TEST_F(ServingWrites, EachKindIsServedOnceConfirmedAndWhileItIsYoung) {
  const std::array<const char*, 4> cases[] = {
      {"01 05 0003 FF00", "01 05 0003 FF00", "01 0003 0001", "010101"},
      {"01 06 0003 0007", "01 06 0003 0007", "03 0003 0001", "03020007"},
      {"01 0F 0008 0003 01 05", "01 0F 0008 0003", "01 0008 0003", "010105"},
      {"01 10 0010 0002 04 00C8 0001", "01 10 0010 0002", "03 0010 0002", "030400C80001"},
      {"01 17 0050 0001 0020 0001 02 0005", "01 17 02 1111", "03 0020 0001", "03020005"}};
  for (const auto& [write, confirmation, request, answer] : cases) {
    hear({write});
    EXPECT_EQ(read(request).substr(2), "0B") << write;
    hear({confirmation});
    line.pass(9s);
    EXPECT_EQ(read(request), answer);
    EXPECT_EQ(read(request, 2).substr(2), "0B") << write;
    EXPECT_EQ(line.device(Unit{1}).state, DeviceState::online);
    EXPECT_EQ(fault_of(0), "");
    line.pass(1s);
    EXPECT_EQ(read(request).substr(2), "0B") << write;
  }
  line.expect_nothing_sent();
}

TEST_F(ServingWrites, AWriteThatIsRefusedOrInDoubtOnlyMakesTheOldValueUnknown) {
  const std::string five = "01 10 0001 0001 02 0005";
  const std::string confirmation = "01 10 0001 0001";
  for (const Strings& frames : std::vector<Strings>{{five, "01 90 03"},
                                                    {five, "01 10 0001 0001 02 0006", confirmation},
                                                    {five, "01 06 0001 0006", five, confirmation},
                                                    {five, "02 03 0000 0001", confirmation},
                                                    {"01 16 0001 00FF 0000", "01 16 0001 00FF 0000"}}) {
    line.pass(5s);
    hear({"01 10 0001 0001 02 0004", confirmation});
    EXPECT_EQ(read("03 0001 0001"), "03020004") << frames[1];
    for (const std::string& frame : frames) hear({frame});
    EXPECT_EQ(read("03 0001 0001"), "830B") << frames[1];
  }
}

TEST_F(ServingWrites, ARepeatOfASingleWriteIsNoConfirmation) {
  for (int tries = 0; tries < 4; ++tries) {
    line.device_sends("01 06 0001 0005", {.after = 100ms});
    EXPECT_EQ(read("03 0001 0001"), "830B");
  }
  hear({"01 06 0001 0005"});
  EXPECT_EQ(read("03 0001 0001"), "03020005");
}

TEST_F(ServingWrites, ABroadcastCountsForEveryUnit) {
  line.pass(11s);
  hear({"00 06 0001 0005"});
  for (const int unit : {1, 2}) EXPECT_EQ(read("03 0001 0001", unit), "03020005");
  EXPECT_EQ(line.device(Unit{2}).state, DeviceState::online);
  EXPECT_EQ(fault_of(1), "");
  hear({"02 03 0000 0001", "00 06 0001 0006"});
  EXPECT_EQ(fault_of(1), "no-reply");
}

TEST_F(ServingWrites, ServiceReturnsAfterALostConfirmationThoughTheMasterNeverPauses) {
  for (int value = 10; value < 40; ++value) {
    line.device_sends("01 10 0001 0001 02 00" + std::to_string(value), {.after = 1s});
    if (value != 12) hear({"01 10 0001 0001"});
  }
  EXPECT_EQ(read("03 0001 0001"), "03020039");
}

TEST(ServingWritesInTrouble, AClientGetsWhatTheDeviceHoldsOrAnException) {
  enum class Fate { confirmed, refused, confirmation_lost, unheard };
  int served = 0;
  holds([&] {
    FakeLine line{"baud: 9600, listen_only: true, serve_writes: true, units: [1-2]"};
    std::map<std::pair<int, int>, std::uint16_t> held;
    for (std::uint16_t value = 1; value < 30; ++value) {
      const int unit = any_int(1, 2);
      const Range range{Table::holding, any_int(0, 2), any_int(1, 2)};
      const Pdu write = write_request({range, Words(static_cast<std::size_t>(range.count), value)}, any_int(0, 1) == 1);
      const auto send = [&](const Pdu& pdu, Duration after) {
        line.device_sends("0" + std::to_string(unit) + to_hex(pdu), {.after = after});
      };
      send(write, any_int(100, 3000) * 1ms);
      const auto fate = static_cast<Fate>(std::max(0, any_int(-6, 3)));
      if (fate == Fate::confirmed) send(write_answer(write).value(), 5ms);
      if (fate == Fate::refused) send(exception_for(write, Exception::illegal_value), 5ms);
      for (int at = range.first; at < range.end() && fate != Fate::refused && fate != Fate::unheard; ++at)
        held[{unit, at}] = value;
      const Range asked{Table::holding, any_int(0, 3), 1};
      const Pdu answer = line.ask(Unit{low_byte(unit)}, to_hex(read_request(asked))).answer();
      if (is_exception(answer)) continue;
      RC_ASSERT(answer == read_answer(Table::holding, {held.at({unit, asked.first})}));
      ++served;
    }
  });
  EXPECT_GT(served, 1000);
}

TEST(ListeningInAscii, ServesAPair) {
  FakeLine line{"baud: 9600, protocol: modbus-ascii, listen_only: true, units: [1]"};
  for (const char* pdu : {"03 0000 0001", "03 02 1234"}) line.device_sends(ascii_frame(Address{1}, hex(pdu)));
  EXPECT_EQ(line.ask(Unit{1}, "03 0000 0001").answer(), hex("03 02 1234"));
}

TEST(ListeningInTrouble, EveryUnambiguousPairIsServedAndNoWrongOne) {
  std::uint64_t seed = 100;
  for (const simulator::AdapterModel& adapter : simulator::kAdapterModels) {
    for (const bool is_ascii : {false, true}) {
      const OverheardTally tally = overhear_troubled_line(++seed, adapter, is_ascii, 300);
      EXPECT_EQ(tally.wrong, 0) << seed;
      EXPECT_EQ(tally.served, tally.unambiguous) << seed;
      EXPECT_GT(tally.unambiguous, 50) << seed;
    }
  }
}

TEST(ListeningKeys, MistakesAreNamed) {
  const auto problems = [](const std::string& keys, const std::string& rest = "") {
    return problems_in("lines: [{port: /dev/a, baud: 9600, listen_only: true, " + keys + "}]\n" + rest);
  };
  for (const char* keys :
       {"broadcast: true", "retries: 2", "protocol: taie", "strict: false", "devices: [{unit: 1, poll: 1s}]",
        "devices: [{unit: 1, profile: f331-uni}]", "devices: [{unit: 1, baud: 19200}]"})
    EXPECT_THAT(problems(keys), HasSubstr("listen_only")) << keys;
  EXPECT_THAT(problems_in("lines: [{port: /dev/a, baud: 9600, serve_writes: true}]"), HasSubstr("listen_only: true"));
  const std::string block = "virtual_units: [{unit: 9, blocks: [{at: 0, unit: 1, address: 0";
  EXPECT_EQ(problems("units: [1]", block + "}]}]"), "");
  EXPECT_THAT(problems("units: [1]", block + ", writable: true}]}]"), HasSubstr("listen_only"));
}

}  // namespace rtugate
