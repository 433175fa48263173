#include <fmt/core.h>

#include "line/diagnosis.h"
#include "support/fake_plant.h"

namespace rtugate {
namespace {

FakeClient three_ranges_of_one_size() {
  return {{{1, "03 0000 0002"}, {1, "03 0064 0002"}, {1, "03 00C8 0002"}}, 20ms};
}

}  // namespace

TEST(SlowDevices, ASteadilySlowOneGivesNoWrongValueAndIsDiagnosedWithATimeoutThatDoes) {
  for (const bool keeps : {true, false}) {
    for (Duration takes = 540ms; takes <= 2s; takes += 130ms) {
      SCOPED_TRACE(to_string(takes) + (keeps ? ", keeping" : ", losing"));
      FakeLine line{"baud: 19200, units: 1"};
      line.attach(working_in_order([=](int) { return takes; }, keeps));
      FakeClient client = three_ranges_of_one_size();
      run_clients(line, {&client}, 2min);
      EXPECT_EQ(client.wrong, 0);
      const DeviceStatus status = line.device(Unit{1});
      const Diagnosis diagnosis = diagnose(line.logic().setup().devices[0], status.state, status.counters);
      ASSERT_EQ(diagnosis.cause, "late");
      EXPECT_GT(std::stoi(diagnosis.text.substr(diagnosis.text.rfind(' '))) * 1ms, takes);
    }
  }
}

TEST(SlowDevices, WithAMarkerNoSlownessGivesAWrongValueAndWithoutOneUpToFourTimeoutsDoNot) {
  for (const bool has_marker : {true, false}) {
    for (const bool keeps : {true, false}) {
      for (Duration takes = 110ms; takes <= (has_marker ? 6000ms : 400ms); takes += takes / 10) {
        FakeLine line{"baud: 19200, units: 1, response_timeout: 100ms"};
        line.attach(working_in_order([=](int n) { return n < 6 ? 10ms : takes; }, keeps,
                                     has_marker ? FakeLine::Devices{plain_reply} : markerless_reply));
        FakeClient client = three_ranges_of_one_size();
        run_clients(line, {&client}, 1min);
        EXPECT_EQ(client.wrong, 0) << to_string(takes) << has_marker << keeps;
        EXPECT_FALSE(has_marker && line.log().find("marker: none") != std::string::npos) << to_string(takes) << keeps;
      }
    }
  }
}

TEST(SlowDevices, RepliesThatWereOwedBeforeAMarkerDoNotShowThatItIsIgnored) {
  for (Duration takes = 520ms; takes <= 800ms; takes += 4ms) {
    FakeLine line{"baud: 19200, units: 1, response_timeout: 100ms"};
    line.attach(working_in_order([=](int n) { return n < 6 ? 10ms : n == 6 ? 1200ms : takes; }, true));
    FakeClient client = three_ranges_of_one_size();
    run_clients(line, {&client}, 10s);
    EXPECT_THAT(line.log(), Not(HasSubstr("marker: none"))) << to_string(takes);
  }
}

TEST(SlowDevices, AReadThatStaysInDoubtIsGivenUpOnceItsMaxWaitIsOver) {
  FakeLine line{"baud: 19200, units: 1, response_timeout: 100ms, retries: 0"};
  for (int n = 0; n < 10; ++n) line.ask(Unit{1}, fmt::format("03 000{} 0001", n)).answer();
  // It is back, but ignores markers. So each reply may be one that it still owed.
  line.attach(markerless_reply);
  const Time asked = line.now();
  EXPECT_EQ(line.ask(Unit{1}, "03 0064 0001", {.max_wait = 300ms}).answer(), hex("83 0B"));
  EXPECT_LT(line.now() - asked, 2s);
}

TEST(SlowDevices, StallsInARowGiveNoWrongValueAndServiceResumes) {
  for (Duration stall = 200ms; stall < 20s; stall += stall / 3) {
    FakeLine line{"baud: 19200, units: 1, response_timeout: 100ms"};
    line.attach(working_in_order([=](int n) { return n == 6 ? 350ms : n == 7 || n == 8 ? stall : 10ms; }, true));
    FakeClient client = three_ranges_of_one_size();
    run_clients(line, {&client}, 2 * stall + 10s);
    EXPECT_EQ(client.wrong, 0) << to_string(stall);
    EXPECT_LT(line.now() - client.right.back(), 100ms) << to_string(stall);
  }
}

TEST(SlowDevices, AStallOfAnyLengthGivesNoWrongValueAndServiceResumes) {
  for (const bool keeps : {true, false}) {
    for (Duration stall = 450ms; stall < 3min; stall += stall / 4) {
      SCOPED_TRACE(to_string(stall) + (keeps ? ", keeping" : ", losing"));
      FakeLine line{"baud: 19200, units: 1"};
      line.attach(working_in_order([=](int n) { return n == 4 ? stall : 10ms; }, keeps));
      FakeClient client = three_ranges_of_one_size();
      run_clients(line, {&client}, stall + 8s);
      EXPECT_EQ(client.wrong, 0);
      EXPECT_LT(line.now() - client.right.back(), 100ms);
    }
  }
}

TEST(SlowDevices, ASecondStallRightAfterTheRetrysReplyGivesNoWrongValueEither) {
  for (Duration second = 300ms; second < 20s; second += second / 4) {
    FakeLine line{"baud: 19200, units: 1"};
    line.attach(working_in_order(
        [=](int n) {
          return std::map<int, Duration>{{4, 800ms}, {5, second}}[n] + 10ms;
        },
        true));
    FakeClient client = three_ranges_of_one_size();
    run_clients(line, {&client}, second + 10s);
    EXPECT_EQ(client.wrong, 0) << to_string(second);
  }
}

TEST(SlowDevices, ATextInstrumentThatStallsDoesNotGiveTheValueBefore) {
  for (const int kind : {0, 1, 2, 3}) {
    const bool keeps = kind % 2 == 0;
    // The other kind answers any frame with its value.
    const bool knows_marker = kind < 2;
    for (const Duration stall : {1700ms, 2200ms, 9000ms}) {
      FakeLine line{"baud: 19200, devices: [{unit: 1, profile: f331-uni}]"};
      Time sampled = kLongAgo;
      const Time start = line.now();
      // The value is the time of the request, in hundredths of a second.
      line.attach(working_in_order([=](int n) { return n == 2 ? stall : 10ms; }, keeps,
                                   [&](const FakeLine::Frame& frame) {
                                     if (knows_marker && frame.bytes[4] == 'W')
                                       return FakeLine::Reply{text("ID01W33000001<CR>")};
                                     return FakeLine::Reply{
                                         text(fmt::format("ID01RA+{:06.2f}<CR>", in_seconds(frame.at - start)))};
                                   }));
      for (; line.now() < start + 20s; line.pass(50ms)) {
        const Time asked = line.now();
        const Pdu answer = line.ask(Unit{1}, "04 0003 0001").answer();
        if (is_exception(answer)) continue;
        sampled = start + word_at(answer, 2) * 10ms;
        EXPECT_GE(sampled, asked - 10ms);
      }
      EXPECT_GT(sampled, start + 19s);
    }
  }
}

TEST(SlowDevices, ALateConfirmationNeverConfirmsTheNextWriteToThatPlace) {
  for (const bool has_been_read : {true, false}) {
    for (Duration stall = 600ms; stall < 8s; stall += 100ms) {
      FakeLine line{"baud: 19200, units: 1"};
      std::vector<int> applied;
      line.attach(working_in_order([&](int n) { return n == (has_been_read ? 1 : 0) ? stall : 10ms; }, false,
                                   [&](const FakeLine::Frame& frame) {
                                     if (frame.bytes[1] == function::write_registers) applied.push_back(frame.bytes[8]);
                                     return plain_reply(frame);
                                   }));
      if (has_been_read) line.ask(Unit{1}, "03 0000 0001").answer();
      int confirmed = 0;
      const Time end = line.now() + stall + 2s;
      for (int value = 1; line.now() < end; ++value, line.pass(300ms)) {
        if (is_exception(line.ask(Unit{1}, fmt::format("10 0005 0001 02 {:04X}", value)).answer())) continue;
        EXPECT_THAT(applied, testing::Contains(value)) << to_string(stall);
        ++confirmed;
      }
      EXPECT_GT(confirmed, 0) << to_string(stall);
    }
  }
}

TEST(SlowDevices, AWriteWhoseConfirmationWasLostCanBeConfirmedAtTheNextAttempt) {
  FakeLine line{"baud: 19200, units: 1"};
  int frames = 0;
  line.attach(
      [&](const FakeLine::Frame& frame) { return ++frames == 2 ? std::nullopt : std::optional{plain_reply(frame)}; });
  line.ask(Unit{1}, "03 0000 0001").answer();
  EXPECT_EQ(line.ask(Unit{1}, "06 0005 0001").answer(), hex("86 0B"));
  EXPECT_EQ(line.ask(Unit{1}, "06 0005 0001").answer(), hex("06 0005 0001"));
}

TEST(SlowDevices, AReadThatClearsIsSentOnceForEachRequestAndNeverByTheLineItself) {
  FakeLine line{"baud: 19200, units: 1, share_reads: false"};
  int frames = 0;
  line.attach([&, device = working_in_order([](int n) { return n == 4 ? 2200ms : 10ms; }, false)](
                  const FakeLine::Frame& frame) {
    frames += frame.bytes[1] == function::diagnostics ? 0 : 1;
    return device(frame);
  });
  FakeClient client = three_ranges_of_one_size();
  run_clients(line, {&client}, 15s);
  EXPECT_EQ(client.wrong, 0);
  EXPECT_LE(frames, client.refused + std::ssize(client.right) + 1);
  EXPECT_LT(line.now() - client.right.back(), 100ms);
}

TEST(SlowDevices, AReplyThatIsDamagedButRecognisableLeavesNoDoubt) {
  FakeLine line{"baud: 19200, units: 1, response_timeout: 100ms"};
  int frames = 0;
  line.attach([&](const FakeLine::Frame& frame) {
    FakeLine::Reply reply = plain_reply(frame);
    if (++frames % 10 == 0) reply.bytes[4] ^= 1U;
    return reply;
  });
  FakeClient client = three_ranges_of_one_size();
  run_clients(line, {&client}, 10s);
  EXPECT_EQ(client.wrong + client.refused, 0);
  EXPECT_LT(client.slowest, 150ms);
}

TEST(SlowDevices, TheReplyThatFollowsAnAcknowledgementIsNotGivenToTheNextRequest) {
  FakeLine line{"baud: 9600, units: 1"};
  const auto first = line.ask(Unit{1}, "03 0000 0001");
  const auto second = line.ask(Unit{1}, "03 0001 0001");
  line.expect_sent("01 03 0000 0001");
  line.device_sends("01 83 05");
  line.device_sends("01 03 02 1111", {.after = 100ms});
  line.expect_sent("01 03 0001 0001");
  line.device_sends("01 03 02 2222");
  EXPECT_EQ(first.answer(), hex("83 05"));
  EXPECT_EQ(second.answer(), hex("03 02 2222"));
}

TEST(SlowDevices, ALateExceptionIsNotGivenToAReadOfAnotherSize) {
  FakeLine line{"baud: 9600, response_timeout: 100ms, retries: 0"};
  line.ask(Unit{1}, "03 0000 0001");
  const auto second = line.ask(Unit{1}, "03 0064 0002");
  line.expect_sent("01 03 0000 0001");
  line.expect_sent("01 03 0064 0002");
  line.device_sends(hex(to_hex(rtu("01 83 02")) + to_hex(rtu("01 03 04 1111 2222"))));
  EXPECT_EQ(second.answer(), hex("03 04 1111 2222"));
}

TEST(SlowDevices, InstrumentsWhoseRepliesNameNobodyWaitFiveTimeoutsForEachOther) {
  FakeLine line{"baud: 9600, response_timeout: 100ms, retries: 0, reply_address: any, units: [1, 2]"};
  line.ask(Unit{1}, "03 0000 0001");
  const auto other = line.ask(Unit{2}, "03 0000 0001");
  line.expect_sent("01 03 0000 0001");
  line.device_sends("00 03 02 1111", {.after = 450ms});
  line.expect_sent("02 03 0000 0001");
  line.device_sends("00 03 02 2222");
  EXPECT_EQ(other.answer(), hex("03 02 2222"));
}

TEST(SlowDevices, TheLineThatTakesOverAPortKeepsThePauseThatIsDue) {
  FakeLine before{"baud: 9600, units: 1, retries: 0, pause_after: 80ms"};
  before.ask(Unit{1}, "03 0000 0001").answer();
  FakeLine after{"baud: 9600, units: 2"};
  Legacy legacy;
  before.logic().bequeath(legacy);
  after.logic().inherit(legacy);
  after.ask(Unit{2}, "07");
  EXPECT_GE(after.expect_sent("02 07").gap, 80ms);
}

TEST(SlowDevices, TheLineThatTakesOverAPortInheritsTheDoubt) {
  FakeLine before{"baud: 9600, units: 1, retries: 0"};
  before.ask(Unit{1}, "03 0000 0001").answer();

  FakeLine after{"baud: 9600, units: 1"};
  Legacy legacy;
  before.logic().bequeath(legacy);
  after.logic().inherit(legacy);
  int frames = 0;
  after.attach([&](const FakeLine::Frame& frame) {
    return ++frames == 1 ? FakeLine::Reply{rtu("01 03 02 1111")} : plain_reply(frame);
  });
  EXPECT_EQ(after.ask(Unit{1}, "03 0001 0001").answer(), hex("03 02 03E9"));
}

}  // namespace rtugate
