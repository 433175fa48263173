#include <fmt/core.h>

#include <algorithm>

#include "bench/measures.h"
#include "bench/one_line.h"

namespace rtugate::bench {
namespace {

using simulator::SeenFrame;

template <int kBaud>
std::string use_of_one_line(const std::string& mbusd) {
  Gaps gaps{kBaud};
  for (int turn = 0; turn < kTurns; ++turn) {
    std::vector<Poller> pollers = pollers_of(units_up_to(4));
    gaps.add_turn(OneLine{mbusd, plain_wiring(kBaud, units_up_to(4)), 500}.poll(pollers, 3s));
  }
  return gaps.text();
}

std::string use_through_adapters(const std::string& mbusd) {
  std::string table;
  for (const simulator::AdapterModel& model : simulator::kAdapterModels) {
    table += fmt::format("\n  {:10}", model.name);
    for (const int baud : {1200, 9600, 115200}) {
      simulator::Wiring wiring = plain_wiring(baud, units_up_to(4));
      wiring.adapter = model;
      std::vector<Poller> pollers = pollers_of(units_up_to(4));
      Turns uses;
      for (int turn = 0; turn < kTurns; ++turn)
        uses.push_back(100 * line_use(OneLine{mbusd, wiring}.poll(pollers, baud == 1200 ? 2s : 500ms), baud));
      table += fmt::format("  {} baud: {}%, {} failed;", baud, spread(uses, 1), failures(pollers));
    }
  }
  return table;
}

std::string dead_devices(const std::string& mbusd) {
  std::vector<Poller> pollers = pollers_of(units_up_to(6));
  pollers[4].rest = pollers[5].rest = 50ms;
  const auto frames = OneLine{mbusd, plain_wiring(19200, units_up_to(4)), 200}.poll(pollers, 64s);
  Duration healthy{};
  Duration all{};
  for (std::size_t n = 1; n < frames.size(); ++n) {
    if (frames[n - 1].at < frames[0].at + 4s) continue;
    all += frames[n].at - frames[n - 1].at;
    if (frames[n - 1].bytes[0] <= 4) healthy += frames[n].at - frames[n - 1].at;
  }
  return fmt::format("{:.1f}% of the line is left to the healthy", 100 * in_seconds(healthy) / in_seconds(all));
}

std::string shared_reads(const std::string& mbusd) {
  std::vector<Poller> pollers = pollers_of(std::vector(8, 1));
  const auto frames = OneLine{mbusd, plain_wiring(19200, {1}), 500}.poll(pollers, 8s);
  return fmt::format("{:.2f} answers for each frame",
                     static_cast<double>(right_answers(pollers)) / static_cast<double>(frames.size()));
}

std::string priority(const std::string& mbusd) {
  std::vector<Poller> pollers = pollers_of(units_up_to(17));
  pollers[0].from = "127.0.0.2";
  pollers[0].rest = 70ms;
  const auto frames = OneLine{mbusd, plain_wiring(19200, units_up_to(17)), 500}.poll(pollers, 10s);
  std::vector<double> overtaking;
  for (const Poller::Served& served : pollers[0].right) {
    const auto next =
        std::find_if(frames.begin(), frames.end(), [&](const SeenFrame& frame) { return frame.at > served.asked; });
    const auto own = std::find_if(next, frames.end(), [](const SeenFrame& frame) { return frame.bytes[0] == 1; });
    overtaking.push_back(static_cast<double>(own - next));
  }
  return fmt::format("overtaken by {} frames at the median and {} at most, in {} requests", percentile(overtaking, 0.5),
                     percentile(overtaking, 1), overtaking.size());
}

std::string late_replies(const std::string& mbusd) {
  simulator::Wiring wiring = plain_wiring(19200, {1});
  wiring.fault = [count = 0](simulator::Reply& reply) mutable { reply.delay = ++count % 4 == 0 ? 150ms : 60ms; };
  std::vector<Poller> pollers(1);
  for (int address = 0; address < 5; ++address) pollers[0].reads.push_back({1, {Table::holding, address, 1}});
  OneLine{mbusd, wiring, 100, 0}.poll(pollers, 10s);
  return fmt::format("{} wrong values, {} right, {} exceptions", pollers[0].wrong, pollers[0].right.size(),
                     pollers[0].refused);
}

}  // namespace

std::vector<Measure> line_measures() {
  return {{"use-9600", use_of_one_line<9600>, true},
          {"use-115200", use_of_one_line<115200>, true},
          {"dead-devices", dead_devices, true},
          {"shared-reads", shared_reads, true},
          {"priority", priority, true},
          {"late-replies", late_replies, true},
          {"use-adapters", use_through_adapters, true}};
}

}  // namespace rtugate::bench
