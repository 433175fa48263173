#include <fmt/core.h>

#include <algorithm>
#include <list>
#include <stdexcept>

#include "bench/bare_relay.h"
#include "bench/libmodbus_server.h"
#include "bench/measures.h"
#include "simulator/network_device.h"

namespace rtugate::bench {
namespace {

void start_in_front_of(const LibmodbusServer& device, Cabinet& cabinet, const std::string& more = "") {
  cabinet.start(fmt::format("lines: [{{host: '127.0.0.1:{}', units: [33]}}]\n{}", device.port(), more));
}

double median_microseconds(int port) {
  std::vector<Poller> pollers = pollers_of({33});
  pollers[0].rest = 1ms;
  poll(port, pollers, 1s);
  std::vector<double> times;
  for (const Poller::Served& served : pollers[0].right)
    times.push_back(1e6 * in_seconds(served.answered - served.asked));
  return percentile(times, 0.5);
}

std::string time_added(const std::string& /*mbusd*/) {
  const LibmodbusServer device;
  const BareRelay relay{device.port()};
  Cabinet cabinet;
  start_in_front_of(device, cabinet);
  Turns direct;
  Turns own;
  Turns relays;
  // More turns than elsewhere, since each is a small difference of two noisy times.
  for (int turn = 0; turn < 9; ++turn) {
    direct.push_back(median_microseconds(device.port()));
    own.push_back(median_microseconds(cabinet.port()) - direct.back());
    relays.push_back(median_microseconds(relay.port()) - direct.back());
  }
  return fmt::format("{} us added to a direct read of {} us: {} times the bare relay's {} us", spread(own, 0),
                     spread(direct, 0), spread(ratios(own, relays), 2), spread(relays, 0));
}

Usage with_polled_devices(int count) {
  constexpr Duration kTime = 10s;
  std::list<simulator::NetworkDevice> devices;
  std::vector<int> units;
  std::string yaml = "http: {listen: $PORT2}\nlines:\n";
  for (int unit = 1; unit <= count; ++unit) {
    const auto& device =
        devices.emplace_back(simulator::over_modbus_tcp(simulator::serve(simulator::plain_registers(1000 * unit))));
    yaml += fmt::format("  - {{host: '{}', devices: [{{unit: {}, poll: [{{address: 0, count: 10, poll: 1s}}]}}]}}\n",
                        device.host(), unit);
    units.push_back(unit);
  }
  Cabinet cabinet;
  cabinet.start(yaml);
  std::vector<Poller> pollers = pollers_of(units);
  for (Poller& poller : pollers) poller.rest = 1s;
  const double before = usage_of(cabinet.program().pid()).cpu_seconds;
  poll(cabinet.port(), pollers, kTime);
  for (const Poller& poller : pollers) {
    if (poller.right.empty() || poller.wrong + poller.refused + poller.lost > 0)
      throw std::runtime_error("a read failed");
  }
  Usage usage = usage_of(cabinet.program().pid());
  usage.cpu_seconds = (usage.cpu_seconds - before) / in_seconds(kTime);
  return usage;
}

std::string hundred_devices(const std::string& /*mbusd*/) {
  const Usage one = with_polled_devices(1);
  const Usage all = with_polled_devices(100);
  return fmt::format("{:.1f} MiB at most, {:.1f}% of a core and {} threads; with one device {:.1f} MiB and {} threads",
                     all.peak_mib, 100 * all.cpu_seconds, all.threads, one.peak_mib, one.threads);
}

std::string answers_per_request(const std::string& /*mbusd*/) {
  const LibmodbusServer device;
  Cabinet cabinet;
  start_in_front_of(device, cabinet, "diagnostics_unit: 200");
  std::vector<Poller> pollers = pollers_of(std::vector(8, 33));
  poll(cabinet.port(), pollers, 5s);
  double answers = 0;
  for (const Poller& poller : pollers) answers += static_cast<double>(poller.right.size());
  const Range frames_sent{Table::input, 104, 2};
  const Words halves = parse_read_answer(frames_sent, cabinet.client().ask(200, read_request(frames_sent))).value();
  return fmt::format("{:.2f} answers for each request to the device; {:.0f} answers a second",
                     answers / (halves[0] * 65536.0 + halves[1]), answers / 5);
}

}  // namespace

std::vector<Measure> host_measures() {
  return {{"host-time", time_added}, {"host-shared", answers_per_request}, {"100-hosts", hundred_devices}};
}

}  // namespace rtugate::bench
