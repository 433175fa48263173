#include <fmt/core.h>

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
  double answers = 0;
  for (const Poller& poller : pollers) answers += static_cast<double>(poller.right.size());
  return 1e6 * (usage_of(process).cpu_seconds - before.cpu_seconds) / answers;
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
  std::vector<double> ours;
  std::vector<double> theirs;
  std::vector<double> least;
  for (int round = 0; round < 3; ++round) {
    ours.push_back(of(""));
    if (!mbusd.empty()) theirs.push_back(of(mbusd));
    if (kRegisters != 10) continue;
    Cabinet cabinet;
    cabinet.plug("a", wiring);
    const BareRelay relay{Strings{cabinet.path("a")}};
    least.push_back(microseconds_for_each_answer(relay.pid(), relay.port(), pollers, 3s));
  }
  std::string result = fmt::format("{:.0f} us for each answer", percentile(ours, 0.5));
  if (!theirs.empty())
    result += fmt::format(", {:.2f} times mbusd's {:.0f} us", percentile(ours, 0.5) / percentile(theirs, 0.5),
                          percentile(theirs, 0.5));
  return least.empty() ? result : result + fmt::format("; a bare relay takes {:.0f} us", percentile(least, 0.5));
}

std::string floor_of_eight_lines(const std::string& /*mbusd*/) {
  constexpr Duration kTime = 15s;
  Cabinet cabinet;
  plug_eight_lines(cabinet);
  Strings ports;
  for (int line = 0; line < 8; ++line) ports.push_back(cabinet.path(std::to_string(line)));
  const BareRelay relay{ports};
  std::vector<Poller> pollers = crowd_of(256);
  poll(relay.port(), pollers, kTime);
  return fmt::format("a bare relay takes {:.1f}% of a core, for {:.1f}% of the wire's limit",
                     100 * usage_of(relay.pid()).cpu_seconds / in_seconds(kTime),
                     100 * line_use(cabinet.frames("0"), 115200));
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
          {"256-floor", floor_of_eight_lines}};
}

}  // namespace rtugate::bench
