#include "support/routed_plant.h"

namespace rtugate {

// The device confirms a write at once, and shows its value after `lag`. Unit 2 leads to it too.
class SlowWrites : public RoutedPlant {
 protected:
  struct Way {
    int unit;
    std::string device_keys, blocks;
  };

  SlowWrites() {
    const auto read = [this](Table, int address, Time at) -> std::optional<std::uint16_t> {
      std::uint16_t shown = 0;
      for (const auto& [from, value] : writes_[address]) shown = from <= at ? value : shown;
      return shown;
    };
    const auto write = [this](Table, int address, std::uint16_t value) {
      writes_[address].emplace_back(now + lag, value);
      return std::optional<Exception>{};
    };
    const auto serve = simulator::serve({read, write});
    device("/a", 1) = [this, respond = simulator::over_rtu(Address{1}, serve)](ByteView frame, Time at) {
      reads += frame[1] == function::read_holding ? 1 : 0;
      return is_dead ? simulator::Reaction{} : respond(frame, at);
    };
  }

  void start(const Way& way) {
    writes_.clear();
    // Another name makes a new line, which remembers nothing.
    yaml = "lines: [{name: a" + std::to_string(++starts_) +
           ", port: /a, baud: 115200, broadcast: true, devices: [{unit: 2, address: 1}, {unit: 1, " + way.device_keys +
           "}]}]\n" + (way.blocks.empty() ? "" : "virtual_units: [{unit: 100, blocks: [" + way.blocks + "]}]");
    configure(yaml);
    pass(200ms);
    unit = way.unit;
    for (const char* request : {"03 0000 0001", "03 0001 0001"}) ask(unit, request);
    reads = 0;
  }
  /// Reads every 20 ms, and returns the last answer. An exception fails the test.
  Pdu read_for(Duration time) {
    Pdu last;
    for (const Time end = now + time; now < end; pass(20ms)) {
      last = ask(unit, "03 0001 0001");
      EXPECT_FALSE(is_exception(last));
    }
    return last;
  }

  const std::vector<Way> ways = {{1, "max_age: 1min"},
                                 {1, "poll: 1min"},
                                 {1, "poll: 1min, merge_reads: true"},
                                 {1, "poll: [{address: 0, count: 4, poll: 1min}]"},
                                 {100, "", "{at: 0, unit: 1, address: 0, count: 2, poll: 1min}"}};
  Duration lag{};
  int unit = 0, reads = 0;
  bool is_dead = false;
  std::string yaml;

 private:
  std::map<int, std::vector<std::pair<Time, std::uint16_t>>> writes_;
  int starts_ = 0;
};

TEST_F(SlowWrites, TheNewValueIsServedSoonAfterTheDeviceShowsIt) {
  for (const Way& way : ways) {
    for (const auto& [takes, within] : {std::pair{100ms, 350ms}, {600ms, 850ms}, {2000ms, 2600ms}}) {
      for (const int written_at : {0, 2}) {
        lag = takes;
        start(way);
        ask(written_at, "06 0001 0007");
        EXPECT_EQ(read_for(within), hex("03 02 0007")) << yaml << takes.count();
      }
    }
  }
}

TEST_F(SlowWrites, ADeviceThatShowsItAtOnceIsNotAskedAgain) {
  for (const Way& way : ways) {
    start(way);
    ask(1, "06 0001 0007");
    read_for(100ms);
    reads = 0;
    EXPECT_EQ(read_for(5s), hex("03 02 0007"));
    EXPECT_EQ(reads, 0) << yaml;
  }
}

TEST_F(SlowWrites, ARegisterThatNeverShowsItIsAskedFourMoreTimes) {
  lag = 1h;
  for (const Way& way : ways) {
    start(way);
    ask(1, "06 0001 0007");
    read_for(100ms);
    reads = 0;
    read_for(20s);
    EXPECT_EQ(reads, 4) << yaml;
  }
}

TEST_F(SlowWrites, ABusyWriterCostsNoMoreFramesAndNoExceptions) {
  for (const Way& way : ways) {
    std::vector<int> frames;
    for (const Duration takes : {0ms, 500ms}) {
      lag = takes;
      start(way);
      for (int value = 10; value < 50; ++value) {
        send(1, "06 0001 00" + std::to_string(value));
        read_for(100ms);
      }
      frames.push_back(reads);
      EXPECT_EQ(read_for(1s), hex("03 02 0049")) << yaml;
    }
    EXPECT_EQ(frames[1], frames[0]) << yaml;
  }
}

TEST_F(SlowWrites, TheDoubtOutlastsAReloadAndEndsInAnExceptionIfTheDeviceDies) {
  lag = 1s;
  for (const Way& way : ways) {
    is_dead = false;
    start(way);
    ask(1, "06 0001 0007");
    read_for(100ms);
    configure(yaml);
    pass(3s);
    is_dead = true;
    EXPECT_EQ(ask(unit, "03 0001 0001"), hex("83 0B")) << yaml;
  }
}

TEST_F(SlowWrites, BlocksOfOneRegisterWithTwoPeriodsBothGetIt) {
  lag = 100ms;
  start({100, "", "{at: 0, unit: 1, address: 1, poll: 1min}, {at: 1, unit: 1, address: 1, poll: 2min}"});
  ask(1, "06 0001 0007");
  pass(1s);
  EXPECT_EQ(ask(100, "03 0000 0002"), hex("03 04 0007 0007"));
}

}  // namespace rtugate
