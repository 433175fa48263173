#include <fmt/core.h>

#include "support/fake_plant.h"

namespace rtugate {

using simulator::AdapterModel;

/// Each adapter at each baud rate, with default settings. The gateway may or may not know the port's driver.
void on_every_adapter(const std::string& keys, const std::function<void(FakeLine&, const AdapterModel&)>& test) {
  for (const AdapterModel& model : simulator::kAdapterModels) {
    for (const int baud : {1200, 2400, 4800, 9600, 19200, 38400, 115200, 921600}) {
      for (const bool is_known : {true, false}) {
        SCOPED_TRACE(fmt::format("{} at {}, {}", model.name, baud, is_known ? "known" : "unknown"));
        FakeLine line{fmt::format("baud: {}, {}", baud, keys)};
        line.use_adapter(model, is_known);
        test(line, model);
      }
    }
  }
}

TEST(Adapters, ReadsOfEverySizeWorkAtTheFirstTry) {
  on_every_adapter("units: 1, retries: 0", [](FakeLine& line, const AdapterModel&) {
    line.attach([](const FakeLine::Frame& frame) { return FakeLine::Reply{plain_reply(frame).bytes, 480ms}; });
    for (const int count : {125, 1, 14, 30, 40}) {
      const Pdu answer = line.ask(Unit{1}, read_request({Table::holding, 0, count}), {}).answer();
      EXPECT_EQ(answer.size(), 2 + 2 * count);
    }
  });
}

TEST(Adapters, AVendorReplyIsNotCutBetweenTwoBursts) {
  const std::string data(300, '5');
  on_every_adapter("units: 1", [&](FakeLine& line, const AdapterModel&) {
    line.attach([&](const FakeLine::Frame&) { return FakeLine::Reply{rtu("01 41" + data), 400ms}; });
    EXPECT_EQ(line.ask(Unit{1}, "41").answer(), hex("41" + data));
  });
}

TEST(Adapters, NoFrameIsSentIntoATalker) {
  on_every_adapter("units: 1, response_timeout: 20ms", [](FakeLine& line, const AdapterModel& model) {
    const SerialSettings serial = line.logic().setup().serial;
    const auto size = static_cast<std::size_t>(600 + 150ms / serial.wire_time(1));
    line.wire_carries(Bytes(size, 'U'), line.now());
    // Only a driver that is known tells how long a port must be heard before it can be called silent.
    if (!line.knows_adapter()) line.pass(serial.wire_time(model.burst) + model.timer + 1ms);
    EXPECT_EQ(line.ask(Unit{1}, "03 0000 0001").answer(), hex("83 0B"));
    EXPECT_EQ(line.logic().status(line.now()).counters.frames_sent, 0);
  });
}

TEST(Adapters, AnUnannouncedEchoThatTheAdapterHoldsBackDoesNotConfirmTheFirstWrite) {
  on_every_adapter("units: 1", [](FakeLine& line, const AdapterModel&) {
    if (!line.knows_adapter()) return;
    const auto write = line.ask(Unit{1}, "06 0001 0002");
    const FakeLine::Frame frame = line.next_frame();
    line.wire_carries(frame.bytes, frame.at);
    EXPECT_EQ(write.answer(), hex("86 0B"));
  });
}

TEST(Adapters, AGlitchAfterEachReplyDoesNotLengthenTheGapByABurst) {
  FakeLine line{"baud: 9600, units: 1"};
  line.use_adapter(simulator::kAdapterModels[5], true);
  line.attach(
      [](const FakeLine::Frame& frame) { return FakeLine::Reply{hex(to_hex(plain_reply(frame).bytes) + "00")}; });
  FakeClient client{{{1, "03 0000 0001"}}};
  run_clients(line, {&client}, 1s);
  EXPECT_GT(client.right.size(), 33);
}

TEST(Adapters, TheModelsHandOverWhenTheirBufferFillsOrTheirTimeRunsOut) {
  const auto handovers = [](const AdapterModel& model) {
    simulator::Adapter<int> adapter{model};
    for (int n = 1; n <= 40; ++n) adapter.receive(n, Time{} + n * 1ms, {10'000});
    Strings seen;
    while (adapter.next_handover() != kNever) {
      const Duration at = adapter.next_handover() - Time{};
      seen.push_back(fmt::format("{} at {}", adapter.hand_over().size(), to_string(at)));
    }
    return joined(seen, ", ");
  };
  EXPECT_EQ(handovers(simulator::kAdapterModels[2]), "16 at 16ms, 16 at 32ms, 8 at 43.2ms");
  EXPECT_EQ(handovers(simulator::kAdapterModels[4]), "16 at 16.5ms, 16 at 32.5ms, 8 at 48.5ms");
  EXPECT_EQ(handovers(simulator::kAdapterModels[5]), "32 at 32.5ms, 8 at 43.5ms");
}

TEST(Adapters, ALongReplyTakesFewWakeupsAndTheGapAfterItIsNoLonger) {
  for (const simulator::AdapterModel& model : simulator::kAdapterModels) {
    FakeLine line{"baud: 19200"};
    line.use_adapter(model, true);
    std::vector<Time> starts;
    line.attach([&](const FakeLine::Frame& frame) {
      starts.push_back(frame.at);
      return plain_reply(frame);
    });
    line.ask(Unit{1}, "03 0000 0001").answer();
    const int before = line.wakeups();
    line.ask(Unit{1}, "03 0000 007D");
    EXPECT_EQ(line.ask(Unit{1}, "03 0001 007D").answer().size(), 252) << model.name;
    EXPECT_LE(line.wakeups() - before, 2 * 10) << model.name;
    const SerialSettings serial{19200};
    simulator::Adapter<std::uint8_t> alone{model};
    const Time reply_begins = starts.at(1) + serial.wire_time(8) + FakeLine::Reply{}.after;
    for (std::size_t n = 1; n <= 255; ++n) alone.receive(0, reply_begins + serial.wire_time(n), serial);
    Time last_burst;
    for (; alone.next_handover() != kNever; alone.hand_over()) last_burst = alone.next_handover();
    EXPECT_LE(starts.at(2) - last_burst, resolve({}, serial).frame_gap + 10us) << model.name;
  }
}

}  // namespace rtugate
