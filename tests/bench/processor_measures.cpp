#include <fmt/core.h>

#include <cstring>
#include <stdexcept>
#include <thread>

#include "base/timing.h"
#include "bench/bare_relay.h"
#include "bench/measures.h"
#include "bench/one_line.h"

namespace rtugate::bench {
namespace {

double microseconds_for_each_answer(pid_t process, int port, std::vector<Poller> pollers, Duration time) {
  const Usage before = usage_of(process);
  poll(port, pollers, time);
  return 1e6 * (usage_of(process).cpu_seconds - before.cpu_seconds) / static_cast<double>(right_answers(pollers));
}

template <int kRegisters>
std::string time_for_each_answer(const std::string& mbusd) {
  std::vector<Poller> pollers = pollers_of(units_up_to(4));
  for (Poller& poller : pollers) poller.reads[0].second.count = kRegisters;
  const simulator::Wiring wiring = plain_wiring(115200, units_up_to(4));
  const auto of = [&](const std::string& program) {
    OneLine line{program, wiring};
    return microseconds_for_each_answer(line.pid(), line.cabinet().port(), pollers, 3s);
  };
  Turns ours;
  Turns theirs;
  Turns least;
  for (int turn = 0; turn < kTurns; ++turn) {
    if (!mbusd.empty()) theirs.push_back(of(mbusd));
    ours.push_back(of(""));
    if (kRegisters != 10) continue;
    Cabinet cabinet;
    cabinet.plug("a", wiring);
    const BareRelay relay{Strings{cabinet.path("a")}};
    least.push_back(microseconds_for_each_answer(relay.pid(), relay.port(), pollers, 3s));
  }
  const auto against = [&](const char* name, const Turns& other) {
    if (other.empty()) return std::string{};
    return fmt::format("; {} times {}'s {} us", spread(ratios(ours, other), 2), name, spread(other, 0));
  };
  return spread(ours, 0) + " us for each answer" + against("the bare relay", least) + against("mbusd", theirs);
}

// With the status page on, as in the package's configuration, so each frame also goes into the traffic log.
std::string allocations(const std::string& /*mbusd*/) {
  Cabinet cabinet;
  cabinet.plug("a", plain_wiring(115200, units_up_to(4)));
  const std::string count_path = cabinet.path("allocations");
  write_file(count_path, std::string(sizeof(std::uint64_t), '\0'));
  cabinet.start("lines: [{port: $DIR/a, baud: 115200, format: 8N2}]\nhttp: {listen: $PORT2}",
                {"LD_PRELOAD=" RTUGATE_ALLOCATION_COUNTER, "ALLOCATION_COUNT=" + count_path});
  const auto so_far = [&] {
    std::uint64_t count = 0;
    std::memcpy(&count, read_file(count_path).data(), sizeof count);
    return static_cast<double>(count);
  };
  Client client = cabinet.client();
  const auto for_each_of = [&](int reads) {
    const double before = so_far();
    for (int n = 0; n < reads; ++n) {
      if (is_exception(client.ask(n % 4 + 1, read_request({Table::holding, 0, 10}))))
        throw std::runtime_error("a read failed");
    }
    return (so_far() - before) / reads;
  };
  for_each_of(1500);
  if (so_far() == 0) throw std::runtime_error("the allocations are not counted");
  Turns each;
  for (int turn = 0; turn < kTurns; ++turn) each.push_back(for_each_of(200));
  return spread(each, 2) + " for each read";
}

// The line time is that of the frames, their replies and both silent intervals.
std::string single_reads(const std::string& /*mbusd*/) {
  constexpr int kReads = 60;
  constexpr int kCycles = 16;
  const SerialSettings serial{9600, {8, Parity::none, 2}};
  Strings results;
  for (const char* keys : {"poll: 1s", "poll: 1s, merge_reads: true"}) {
    Cabinet cabinet;
    cabinet.plug("a", plain_wiring(serial.baud, {1}));
    cabinet.start(fmt::format("lines: [{{port: $DIR/a, baud: 9600, format: 8N2, devices: [{{unit: 1, {}}}]}}]", keys));
    Client client = cabinet.client();
    int failed = 0;
    const Time end = Clock::now() + kCycles * 1s;
    for (Time tick = Clock::now(); tick < end;
         std::this_thread::sleep_until(tick = std::max(tick + 1s, Clock::now()))) {
      for (int n = 0; n < kReads; ++n)
        failed += client.ask(1, read_request({Table::holding, n, 1})) ==
                          read_answer(Table::holding, {static_cast<std::uint16_t>(1000 + n)})
                      ? 0
                      : 1;
    }
    Duration busy{};
    int frames = 0;
    for (const simulator::SeenFrame& frame : cabinet.frames("a")) {
      if (frame.at < end - 10s || frame.at >= end) continue;
      ++frames;
      busy += serial.wire_time(frame.bytes.size() + 5 + 2 * std::size_t{word_at(frame.bytes, 4)}) +
              2 * resolve({}, serial).frame_gap;
    }
    results.push_back(fmt::format("with {}: {:.1f}% of the line, {:.1f} frames a second, {} failed", keys,
                                  10 * in_seconds(busy), frames / 10.0, failed));
  }
  return joined(results, "; ");
}

}  // namespace

std::vector<Measure> processor_measures() {
  return {{"merged-reads", single_reads},
          {"answer-time", time_for_each_answer<10>},
          {"answer-long", time_for_each_answer<125>},
          {"allocations", allocations}};
}

}  // namespace rtugate::bench
