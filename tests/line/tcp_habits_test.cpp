#include <fmt/core.h>

#include "line/diagnosis.h"
#include "support/fake_line.h"

namespace rtugate {

/// A line to a Modbus TCP device, whose replies are written without their transaction id and protocol.
class TcpHabits : public testing::Test {
 protected:
  FakeLine& start(const std::string& keys = "retries: 0") {
    return line_.emplace("host: plc.example, units: [1], " + keys);
  }
  FakeLine& line() { return line_.value(); }

  /// The start of the reply to the next frame.
  Bytes next_id() { return hex(to_hex(ByteView{line().next_frame().bytes}.first(2)) + "0000"); }
  void reply(std::string_view rest, const FakeLine::Sending& how = {}) {
    Bytes bytes = next_id();
    append(bytes, hex(rest));
    line().device_sends(bytes, how);
  }
  Pdu answer(std::string_view request, std::string_view rest, const FakeLine::Sending& how = {}) {
    const auto asked = line().ask(Unit{1}, request);
    reply(rest, how);
    return asked.answer();
  }

  Diagnosis diagnosis() {
    return diagnose(line().logic().setup().devices[0], line().device(Unit{1}), status(), line().now());
  }
  LineStatus status() { return line().logic().status(line().now()); }
  Strings warnings() {
    Strings causes;
    for (const PortWarning& warning : status().warnings) causes.push_back(warning.cause);
    return causes;
  }

 private:
  std::optional<FakeLine> line_;
};

TEST_F(TcpHabits, AReplyIsFoundByItsOwnLengthWhateverTheHeaderSays) {
  for (const char* length : {"0000", "0001", "0004", "0006", "0008", "000D", "0700", "FFFF"}) {
    for (const std::size_t burst : {1U, 2U, 100U}) {
      start();
      const auto got = [&](const char* request, const char* pdu) {
        return answer(request, fmt::format("{} 01 {}", length, pdu), {.burst = burst, .pause = 1ms});
      };
      EXPECT_EQ(got("03 0384 0001", "83 02"), hex("83 02")) << length;
      EXPECT_EQ(got("06 0001 0002", "06 0001 0002"), hex("06 0001 0002")) << length;
      EXPECT_EQ(got("01 0000 0009", "01 02 FF01"), hex("01 02 FF01")) << length;
      EXPECT_EQ(got("03 0000 0003", "03 06 1111 2222 3333"), hex("03 06 1111 2222 3333")) << length;
      EXPECT_THAT(warnings(), testing::ElementsAre("wrong-length"));
    }
  }
}

TEST_F(TcpHabits, AMarkersReplyIsFoundWhateverItsHeaderSays) {
  start("retries: 0, transaction_id: any, response_timeout: 100ms");
  EXPECT_EQ(line().ask(Unit{1}, "03 0000 0001").answer(), hex("83 0B"));
  const auto asked = line().ask(Unit{1}, "03 0001 0001");
  reply("0007 01 08 0000 5247");
  reply("0006 01 03 02 2222");
  EXPECT_EQ(asked.answer(), hex("03 02 2222"));
}

TEST_F(TcpHabits, BytesAfterAReplyAndBetweenRepliesAreStrays) {
  start();
  EXPECT_EQ(answer("10 0001 0001 02 0007", "0007 01 10 0001 0001 00"), hex("10 0001 0001"));
  EXPECT_EQ(answer("03 0000 0001", "0006 01 03 02 1111 00"), hex("03 02 1111"));
  for (const char* heartbeat : {"FF", "00", "0000 0000 0000", "7777 772E 7573 722E 636E"}) {
    for (const Duration pause : {0ms, 1000ms}) {
      line().device_sends(hex(heartbeat));
      line().pass(pause);
      const auto asked = line().ask(Unit{1}, "03 0000 0001");
      const Bytes id = next_id();
      line().device_sends(hex(heartbeat + to_hex(id) + "0005 01 03 02 2222"));
      EXPECT_TRUE(asked.is_answered());
      EXPECT_EQ(asked.answer(), hex("03 02 2222")) << heartbeat;
    }
  }
  EXPECT_EQ(status().counters.stray_bytes, 2 + 4 * (1 + 1 + 6 + 10));
  EXPECT_THAT(warnings(), testing::Contains("stray-bytes"));
  EXPECT_EQ(diagnosis().cause, "");
}

TEST_F(TcpHabits, OnlyTheHeaderCanTellTheLengthOfAReplyThatTheRequestDoesNotSettle) {
  start();
  EXPECT_EQ(answer("11", "0005 01 11 02 4142"), hex("11 02 4142"));
  EXPECT_EQ(answer("11", "0006 01 11 02 4142 43"), hex("91 0B"));
  EXPECT_EQ(answer("11", "0009 01 91 01"), hex("91 01"));
}

TEST_F(TcpHabits, AReplyThatStopsShortIsNotFilledUpWithWhatComesNext) {
  const auto filled = [&](const char* rest, const char* more, Duration after) {
    const auto asked = line().ask(Unit{1}, "03 0000 0001");
    reply(rest);
    line().device_sends(hex(more), {.after = after});
    return asked.answer();
  };
  start();
  EXPECT_EQ(filled("0004 01 03 02 11", "FF", 2ms), hex("83 0B")) << "the header said that it had ended";
  start();
  EXPECT_EQ(filled("0005 01 03 02 11", "FF", 400ms), hex("83 0B")) << "it paused for longer than byte_timeout";
  start();
  line().device_sends(hex("FF"));
  EXPECT_EQ(filled("0005 01 03 02 11", "FF", 2ms), hex("83 0B")) << "the rest is the heartbeat";
  EXPECT_EQ(filled("0005 01 03 02 11", "22", 2ms), hex("03 02 1122"));
  start();
  EXPECT_EQ(answer("03 0000 0001", "0005 01 03 02 1111"), hex("03 02 1111"));
  EXPECT_EQ(answer("03 0000 0001", "0004 01 03 02 11 FF"), hex("83 0B")) << "its header is right as a rule";
}

TEST_F(TcpHabits, AReplyThatBreaksOffCostsTheNextRequestNothing) {
  start("retries: 0, response_timeout: 100ms");
  const auto first = line().ask(Unit{1}, "03 0000 0008");
  const auto second = line().ask(Unit{1}, "06 0001 0002", {.client = 2});
  reply("0013 01 03 10 1111");
  reply("0006 01 06 0001 0002");
  EXPECT_EQ(first.answer(), hex("83 0B"));
  EXPECT_EQ(second.answer(), hex("06 0001 0002"));
}

TEST_F(TcpHabits, TheRegistersInALateReplyAreNotSearchedForTheNext) {
  start();
  const auto first = line().ask(Unit{1}, "03 0000 0006");
  const auto second = line().ask(Unit{1}, "03 0064 0001");
  line().next_frame();
  line().next_frame();
  line().device_sends(hex("0001 0000 0006 01 03 0C 0002 0000 0005 0103 0266 6600"));
  line().device_sends(hex("0002 0000 0005 01 03 02 2222"));
  EXPECT_EQ(first.answer(), hex("83 0B"));
  EXPECT_EQ(second.answer(), hex("03 02 2222"));
}

TEST_F(TcpHabits, ADeviceThatDoesNotEchoTheIdIsToldOfTheKey) {
  start();
  const auto asked = line().ask(Unit{1}, "03 0000 0001");
  line().next_frame();
  line().device_sends(hex("0000 0000 0005 01 03 02 1111"));
  EXPECT_EQ(asked.answer(), hex("83 0B"));
  EXPECT_EQ(diagnosis().cause, "wrong-id");
  EXPECT_THAT(diagnosis().text, HasSubstr("transaction_id: any"));
}

TEST_F(TcpHabits, WithAnyIdALateReplyIsKeptFromTheNextRequestByAMarker) {
  start("retries: 0, transaction_id: any, response_timeout: 100ms");
  const auto first = line().ask(Unit{1}, "03 0000 0001");
  const auto second = line().ask(Unit{1}, "03 0064 0001");
  line().expect_sent(hex("0001 0000 0006 01 03 0000 0001"));
  line().expect_sent(hex("0002 0000 0006 01 08 0000 5247"));
  line().device_sends(hex("0000 0000 0005 01 03 02 1111 FF 0000 0000 0003 01 88 01"));
  line().expect_sent(hex("0003 0000 0006 01 03 0064 0001"));
  line().device_sends(hex("0000 0000 0006 01 03 02 2222"));
  EXPECT_EQ(first.answer(), hex("83 0B"));
  EXPECT_EQ(second.answer(), hex("03 02 2222"));
}

TEST_F(TcpHabits, WithAnyIdAReplyAmongStrayBytesNeedsTheRightLength) {
  start("retries: 0, transaction_id: any");
  const auto asked = line().ask(Unit{1}, "03 0000 0001");
  line().next_frame();
  line().device_sends(hex("1234 5678 0000 0009 01 03 02 6666"));
  EXPECT_EQ(asked.answer(), hex("83 0B"));
}

TEST_F(TcpHabits, WithAnyIdAHeartbeatIsNotTakenForTheStartOfTheReplyBehindIt) {
  const std::array<const char*, 4> cases[] = {
      {"address: 4", "04 0000 0002", "FF 0000 0000 0004 04 04 04 1111 2222", "84 0B"},
      {"address: 1, reply_address: any", "01 0000 0008", "FF 0000 0000 0004 01 01 01 F0", "81 0B"},
      {"address: 4, reply_address: any", "01 0000 0008", "0000 0000 0000 04 01 01 01 F0", "81 0B"},
      {"address: 2, reply_address: any", "04 0000 0001", "00FF 0000 0000 0004 02 04 02 1111", "84 0B"},
      {"address: 4", "04 0000 0002", "0000 0000 0000 04 04 04 1111 2222", "04 04 1111 2222"},
      {"address: 1", "01 0000 0008", "0000 0000 0004 01 01 01 01", "01 01 01"}};
  for (const auto& [keys, request, bytes, expected] : cases) {
    FakeLine own{fmt::format("host: plc.example, retries: 0, transaction_id: any, devices: [{{unit: 1, {}}}]", keys)};
    const auto asked = own.ask(Unit{1}, request);
    own.next_frame();
    own.device_sends(hex(bytes));
    EXPECT_EQ(asked.answer(), hex(expected)) << bytes;
  }
}

TEST_F(TcpHabits, WithAnyIdAReplyThatCouldBeginOneByteLaterCountsOnlyIfNothingFollows) {
  const std::array<const char*, 3> cases[] = {
      {"address: 4, reply_address: any", "FF 0000 0000 0700 04 04 04 1111 2222", "84 0B"},
      {"address: 4, reply_address: any", "FF 0000 0000 FFFF 04 04 04 1111 2222", "84 0B"},
      {"address: 0", "0000 0000 0007 00 04 04 0411 1122", "04 04 0411 1122"}};
  for (const auto& [keys, bytes, expected] : cases) {
    for (const std::size_t burst : {13U, 100U}) {
      FakeLine own{fmt::format("host: plc.example, retries: 0, transaction_id: any, devices: [{{unit: 1, {}}}]", keys)};
      const auto asked = own.ask(Unit{1}, "04 0000 0002");
      own.next_frame();
      own.device_sends(hex(bytes), {.after = 400ms, .burst = burst, .pause = 50ms});
      EXPECT_EQ(asked.answer(), hex(expected)) << bytes << " in pieces of " << burst;
    }
  }
}

TEST_F(TcpHabits, WithAnyIdNothingOnTheConnectionIsBelievedAfterAFrameWhoseEndIsUnknown) {
  FakeLine own{"host: plc.example, retries: 0, transaction_id: any, units: [3, 5]"};
  const auto overdue = own.ask(Unit{5}, "03 0000 0002");
  own.next_frame();
  EXPECT_EQ(overdue.answer(), hex("83 0B"));
  const auto asked = own.ask(Unit{3}, "04 0000 0001");
  own.next_frame();
  // One byte early, the first reply looks like the overdue one. One byte late, the overdue one looks like the first.
  own.device_sends(hex("FF 0000 0000 0005 03 04 02 1111 0000 0000 0007 05 03 04 0219 0000"));
  EXPECT_EQ(asked.answer(), hex("84 0B"));
}

TEST_F(TcpHabits, WithAnyIdAReplyThatBeganBeforeTheRequestIsNotItsAnswer) {
  start("retries: 0, transaction_id: any");
  line().device_sends(hex("0000 0000 00"));
  const auto asked = line().ask(Unit{1}, "03 0000 0001");
  line().next_frame();
  line().device_sends(hex("05 01 03 02 6666"));
  EXPECT_EQ(asked.answer(), hex("83 0B"));
}

TEST_F(TcpHabits, RegistersThatAreNotFittedKeepTheirExceptionAndTheDeviceStaysOnline) {
  for (const std::string code : {"0A", "0B"}) {
    start();
    for (int round = 0; round < 10; ++round) {
      const auto fitted = line().ask(Unit{1}, "03 0000 0001", {.client = 2});
      reply("0005 01 03 02 1111");
      ASSERT_EQ(fitted.answer(), hex("03 02 1111"));
      for (int n = 1; n <= 6; ++n) {
        ASSERT_EQ(answer(fmt::format("03 0{}00 0001", n), "0003 01 83" + code), hex("83" + code));
        ASSERT_EQ(line().device(Unit{1}).state, DeviceState::online);
      }
    }
    EXPECT_EQ(line().device(Unit{1}).counters.refused_offline, 0);
    EXPECT_EQ(diagnosis().cause, "not-fitted");
  }
}

TEST_F(TcpHabits, ADeviceBehindAGatewayGoesOfflineAndItsSlowExceptionsAreRationed) {
  start();
  EXPECT_EQ(answer("03 0000 0001", "0005 01 03 02 1111"), hex("03 02 1111"));
  line().attach([](const FakeLine::Frame& frame) {
    return FakeLine::Reply{hex(to_hex(ByteView{frame.bytes}.first(2)) + "0000 0003 01 83 0B"), 400ms};
  });
  for (int n = 0; n < 40; ++n) EXPECT_EQ(line().ask(Unit{1}, "03 0000 0001").answer(), hex("83 0B"));
  EXPECT_EQ(line().device(Unit{1}).state, DeviceState::offline);
  EXPECT_GT(line().device(Unit{1}).counters.refused_offline, 10);
  EXPECT_THAT(diagnosis().text, HasSubstr("the device behind it"));
}

TEST_F(TcpHabits, ADeviceThatIgnoresFunction06IsToldOfTheKey) {
  start();
  for (int n = 0; n < 2; ++n) {
    EXPECT_EQ(answer("03 0000 0001", "0005 01 03 02 1111"), hex("03 02 1111"));
    EXPECT_EQ(line().ask(Unit{1}, "06 0001 0002").answer(), hex("86 0B"));
    line().next_frame();
  }
  EXPECT_EQ(diagnosis().cause, "no-single-writes");
  EXPECT_THAT(diagnosis().text, HasSubstr("functions"));
}

TEST_F(TcpHabits, ASlowGroupOfRegistersCostsOthersNothingOnceMaxWaitIsAsTheDiagnosisSays) {
  const auto other_clients_answer = [&](Duration max_wait) {
    start("response_timeout: 6s");
    line().attach([](const FakeLine::Frame& frame) {
      return FakeLine::Reply{hex(to_hex(ByteView{frame.bytes}.first(2)) + "0000 0005 01 03 02 1111"),
                             frame.bytes[8] == 0xE1 ? 4000ms : 20ms};
    });
    const auto slow = line().ask(Unit{1}, "03 E100 0001", {.max_wait = max_wait});
    const auto other = line().ask(Unit{1}, "03 0000 0001", {.client = 2, .max_wait = max_wait});
    EXPECT_EQ(slow.answer(), hex("03 02 1111"));
    return other.answer();
  };
  EXPECT_EQ(other_clients_answer(3s), hex("83 06"));
  EXPECT_EQ(diagnosis().cause, "slow-registers");
  EXPECT_THAT(diagnosis().text, HasSubstr("\"max_wait: 8s\""));
  EXPECT_EQ(other_clients_answer(8s), hex("03 02 1111"));
  EXPECT_EQ(diagnosis().cause, "");
}

TEST_F(TcpHabits, NothingWaitsForAGapUnlessAKeyAsksForOne) {
  for (const auto& [keys, gap] : {std::pair{"", 0ms}, {"frame_gap: 40ms", 40ms}, {"pause_after: 70ms", 70ms}}) {
    start(keys);
    line().ask(Unit{1}, "03 0000 0001");
    line().ask(Unit{1}, "03 0001 0001");
    reply("0005 01 03 02 1111");
    const Time replied = line().now();
    EXPECT_EQ(line().next_frame().at - replied, gap);
  }
}

TEST_F(TcpHabits, TheTrafficShowsTheBytesThatWentOverTheNetwork) {
  Strings seen;
  start().watch([&](const Traffic& traffic) { seen.push_back(to_hex(traffic.bytes, "")); });
  answer("03 0000 0001", "0009 01 03 02 1111 FF");
  line().pass(1s);
  EXPECT_THAT(seen, testing::ElementsAre("000100000006010300000001", "0001000000090103021111", "FF"));
}

}  // namespace rtugate
