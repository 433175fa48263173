#include <fmt/core.h>

#include "bench/libmodbus_server.h"
#include "bench/measures.h"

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
  Cabinet cabinet;
  start_in_front_of(device, cabinet);
  std::vector<double> through;
  std::vector<double> direct;
  for (int round = 0; round < 5; ++round) {
    through.push_back(median_microseconds(cabinet.port()));
    direct.push_back(median_microseconds(device.port()));
  }
  return fmt::format("{:.0f} us added to a direct read of {:.0f} us",
                     percentile(through, 0.5) - percentile(direct, 0.5), percentile(direct, 0.5));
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

std::vector<Measure> host_measures() { return {{"host-time", time_added}, {"host-shared", answers_per_request}}; }

}  // namespace rtugate::bench
