#include <fmt/core.h>

#include <thread>

#include "bench/bare_relay.h"
#include "bench/measures.h"

namespace rtugate::bench {
namespace {

struct Crowded {
  Turns cores, uses, peaks;
  int failed = 0;

  void take_turn(const Cabinet& cabinet, pid_t process, int port, int clients) {
    constexpr Duration kTime = 8s;
    std::vector<Poller> pollers = crowd_of(clients);
    const Usage before = usage_of(process);
    poll(port, pollers, kTime);
    const Usage after = usage_of(process);
    cores.push_back(100 * (after.cpu_seconds - before.cpu_seconds) / in_seconds(kTime));
    uses.push_back(100 * line_use(cabinet.frames("0"), 115200));
    peaks.push_back(after.peak_mib);
    failed += failures(pollers);
  }

  void take_gateway_turn(int clients) {
    Cabinet cabinet;
    cabinet.start(plug_eight_lines(cabinet) +
                  fmt::format("server: {{listen: '127.0.0.1:$PORT', max_clients: {}}}", clients));
    take_turn(cabinet, cabinet.program().pid(), cabinet.port(), clients);
  }

  void take_relay_turn() {
    Cabinet cabinet;
    plug_eight_lines(cabinet);
    Strings ports;
    for (int line = 0; line < 8; ++line) ports.push_back(cabinet.path(std::to_string(line)));
    const BareRelay relay{ports};
    take_turn(cabinet, relay.pid(), relay.port(), 256);
  }

  std::string text() const {
    return fmt::format("{}% of a core, {}% of the wire's limit, {} failed", spread(cores, 1), spread(uses, 1), failed);
  }
};

std::string beside_the_floor(const std::string& /*mbusd*/) {
  Crowded ours;
  Crowded floor;
  for (int turn = 0; turn < kTurns; ++turn) {
    ours.take_gateway_turn(256);
    floor.take_relay_turn();
  }
  return fmt::format("{} MiB at most, {}; {} times the relay's time\n{:14} relay    {}", spread(ours.peaks, 1),
                     ours.text(), spread(ratios(ours.cores, floor.cores), 2), "256-floor", floor.text());
}

std::string ten_times_the_crowd(const std::string& /*mbusd*/) {
  Crowded ours;
  for (int turn = 0; turn < kTurns; ++turn) ours.take_gateway_turn(2560);
  return fmt::format("{} MiB at most, {}", spread(ours.peaks, 1), ours.text());
}

std::string idle(const std::string& /*mbusd*/) {
  Cabinet cabinet;
  const std::string lines = plug_eight_lines(cabinet);
  cabinet.unplug("7");
  cabinet.start(lines);
  const Client connected = cabinet.client();
  std::this_thread::sleep_for(1s);
  const Usage before = usage_of(cabinet.program().pid());
  std::this_thread::sleep_for(10s);
  return fmt::format("{:.3f}% of a core", 10 * (usage_of(cabinet.program().pid()).cpu_seconds - before.cpu_seconds));
}

}  // namespace

std::vector<Poller> crowd_of(int clients) {
  std::vector<Poller> pollers;
  pollers.reserve(static_cast<std::size_t>(clients));
  for (int n = 0; n < clients; ++n) pollers.push_back({{{n % 32 + 1, {Table::holding, n / 32, 10}}}});
  return pollers;
}

std::string plug_eight_lines(Cabinet& cabinet) {
  std::string yaml = "lines:\n";
  for (int line = 0; line < 8; ++line) {
    const int first = 4 * line + 1;
    cabinet.plug(std::to_string(line), plain_wiring(115200, {first, first + 1, first + 2, first + 3}));
    yaml += fmt::format("  - {{port: $DIR/{}, baud: 115200, format: 8N2, units: [{}-{}]}}\n", line, first, first + 3);
  }
  return yaml;
}

std::vector<Measure> scale_measures() {
  return {{"256-clients", beside_the_floor}, {"2560-clients", ten_times_the_crowd}, {"idle", idle}};
}

}  // namespace rtugate::bench
