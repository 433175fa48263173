#include <fmt/core.h>

#include <thread>

#include "bench/bare_relay.h"
#include "bench/libmodbus_server.h"
#include "bench/measures.h"

namespace rtugate::bench {
namespace {

constexpr Duration kMeasureFor = 5s;

}  // namespace

// Unit 33 has register N holding 33000 + N, like any other. Blocks on all 32 devices keep every line busy.
std::string busy_virtual_unit(Cabinet& cabinet) {
  std::string yaml =
      plug_eight_lines(cabinet) + "  - {port: $DIR/8, baud: 115200, format: 8N2, devices: {unit: 40, address: 33}}\n";
  cabinet.plug("8", plain_wiring(115200, {33}));
  yaml +=
      "virtual_units:\n  - unit: 33\n    blocks:\n      - {at: 0, unit: 40, address: 0, count: 10, poll: 1ms, max_age: "
      "1s}\n";
  for (int unit = 1; unit <= 32; ++unit)
    yaml +=
        fmt::format("      - {{at: {}, unit: {}, address: 0, count: 10, poll: 1ms, max_age: 1s}}\n", 10 * unit, unit);
  return yaml;
}

double answers_a_second(int port, int clients, SSL_CTX* tls) {
  std::vector<Poller> pollers = pollers_of(std::vector(static_cast<std::size_t>(clients), 33));
  for (Poller& poller : pollers) poller.tls = tls;
  poll(port, pollers, kMeasureFor / 5);
  return static_cast<double>(right_answers(pollers)) / in_seconds(kMeasureFor / 5);
}

namespace {

std::string memory_latency(const std::string& /*mbusd*/) {
  Cabinet cabinet;
  cabinet.start(busy_virtual_unit(cabinet));
  std::this_thread::sleep_for(300ms);
  Turns medians;
  Turns slowest;
  int failed = 0;
  for (int turn = 0; turn < kTurns; ++turn) {
    std::vector<Poller> pollers = pollers_of({33});
    pollers[0].rest = 1ms;
    poll(cabinet.port(), pollers, 2s);
    std::vector<double> times;
    for (const Poller::Served& served : pollers[0].right)
      times.push_back(1e6 * in_seconds(served.answered - served.asked));
    medians.push_back(percentile(times, 0.5));
    slowest.push_back(percentile(times, 0.99));
    failed += failures(pollers);
  }
  return fmt::format("{} us at the median, {} us at the 99th percentile; {} failed", spread(medians, 0),
                     spread(slowest, 0), failed);
}

std::string memory_throughput(const std::string& /*mbusd*/) {
  const LibmodbusServer other;
  const BareRelay bare{Strings{}};
  Cabinet cabinet;
  cabinet.start(busy_virtual_unit(cabinet));
  std::this_thread::sleep_for(300ms);
  Strings results;
  for (const int clients : {1, 8}) {
    Turns ours;
    Turns theirs;
    Turns most;
    for (int turn = 0; turn < kTurns; ++turn) {
      theirs.push_back(answers_a_second(other.port(), clients));
      ours.push_back(answers_a_second(cabinet.port(), clients));
      most.push_back(answers_a_second(bare.port(), clients));
    }
    results.push_back(fmt::format("clients: {}, {} reads a second, {} times the bare relay's and {} times libmodbus's",
                                  clients, spread(ours, 0), spread(ratios(ours, most), 2),
                                  spread(ratios(ours, theirs), 2)));
  }
  return joined(results, fmt::format("\n{:24}", ""));
}

std::string many_points(const std::string& /*mbusd*/) {
  constexpr int kPoints = 5000;
  Cabinet cabinet;
  std::string yaml = plug_eight_lines(cabinet) + "virtual_units:\n  - unit: 100\n    blocks:\n";
  for (int n = 0; n < kPoints; ++n)
    yaml += fmt::format("      - {{at: {}, unit: {}, table: holding, address: {}, count: 1, poll: 1s}}\n", n,
                        n % 32 + 1, n / 32);
  cabinet.start(yaml);
  std::this_thread::sleep_for(kMeasureFor);
  int good = 0;
  for (int first = 0; first < kPoints; first += 1000) {
    const Range bits{Table::discrete, 60000 + first, 1000};
    const Words values = parse_read_answer(bits, cabinet.client().ask(100, read_request(bits))).value();
    for (const std::uint16_t bit : values) good += bit;
  }
  const Usage usage = usage_of(cabinet.program().pid());
  return fmt::format("{:.1f} MiB at most and {:.1f} MiB once running; {} of {} blocks good", usage.peak_mib,
                     usage.present_mib, good, kPoints);
}

}  // namespace

std::vector<Measure> memory_measures() {
  return {{"memory-read", memory_latency}, {"memory-rate", memory_throughput}, {"5000-points", many_points}};
}

}  // namespace rtugate::bench
