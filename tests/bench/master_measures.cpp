#include <fcntl.h>
#include <fmt/core.h>
#include <pty.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <future>
#include <stdexcept>

#include "base/timing.h"
#include "bench/measures.h"
#include "bench/one_line.h"
#include "modbus/rtu.h"

namespace rtugate::bench {
namespace {

const SerialSettings kMasterSerial{19200};

// A PLC that reads register 0 of one unit, at the near end of a pseudo-terminal.
class Plc {
 public:
  Plc() {
    std::array<char, 64> name{};
    int near = -1;
    int far = -1;
    if (::openpty(&near, &far, name.data(), nullptr, nullptr) != 0) throw std::runtime_error("no pseudo-terminal");
    for (const int descriptor : {near, far}) ::fcntl(descriptor, F_SETFD, FD_CLOEXEC);
    near_ = Descriptor{near};
    far_ = Descriptor{far};
    path_ = name.data();
  }

  std::string configuration() const {
    return fmt::format("masters: [{{port: {}, baud: {}, units: [1, 100]}}]\n", path_, kMasterSerial.baud);
  }

  /// From the end of the request to the start of the answer, which must be 1000.
  Poller::Served read(int unit) const {
    const Address address{low_byte(unit)};
    const Bytes request = rtu_frame(address, read_request({Table::holding, 0, 1}));
    const Bytes expected = rtu_frame(address, read_answer(Table::holding, {1000}));
    const Time asked = Clock::now();
    if (::write(near_.get(), request.data(), request.size()) < 0) throw std::runtime_error("the master cannot send");
    std::array<pollfd, 1> watched{{{near_.get(), POLLIN, 0}}};
    wait_until(watched, asked + 2s);
    const Time answered = Clock::now();
    Bytes answer(expected.size());
    if (watched[0].revents == 0 || ::read(near_.get(), answer.data(), answer.size()) < 0 || answer != expected)
      throw std::runtime_error("the master got no answer, or a wrong one");
    return {asked, answered};
  }

 private:
  Descriptor near_, far_;
  std::string path_;
};

std::string master_wait(const std::string& /*mbusd*/) {
  const Plc plc;
  Cabinet cabinet;
  cabinet.plug("a", plain_wiring(19200, units_up_to(17)));
  cabinet.start("lines: [{port: $DIR/a, baud: 19200, format: 8N2}]\n" + plc.configuration());
  std::vector<Poller> pollers = pollers_of(units_up_to(17));
  pollers.erase(pollers.begin());
  auto crowd = std::async(std::launch::async, [&] { poll(cabinet.port(), pollers, 11s); });
  std::this_thread::sleep_for(500ms);
  std::vector<Time> asked;
  for (const Time end = Clock::now() + 10s; Clock::now() < end;) {
    asked.push_back(plc.read(1).asked);
    std::this_thread::sleep_for(50ms + std::ssize(asked) % 23 * 1ms);
  }
  crowd.get();
  const auto frames = cabinet.frames("a");
  std::vector<double> overtaking;
  for (const Time time : asked) {
    const auto next = std::find_if(frames.begin(), frames.end(), [&](const auto& frame) { return frame.at > time; });
    const auto own = std::find_if(next, frames.end(), [](const auto& frame) { return frame.bytes[0] == 1; });
    overtaking.push_back(static_cast<double>(own - next));
  }
  return fmt::format("overtaken by {} frames at the median and {} at most, in {} requests", percentile(overtaking, 0.5),
                     percentile(overtaking, 1), overtaking.size());
}

std::string master_memory(const std::string& /*mbusd*/) {
  const Plc plc;
  Cabinet cabinet;
  cabinet.plug("a", plain_wiring(19200, {1}));
  cabinet.start(
      "lines: [{port: $DIR/a, baud: 19200, format: 8N2}]\n"
      "virtual_units: {unit: 100, blocks: [{at: 0, unit: 1, table: holding, address: 0, count: 1, poll: 1s}]}\n" +
      plc.configuration());
  std::this_thread::sleep_for(500ms);
  const Duration silence = resolve({}, kMasterSerial).frame_gap;
  std::vector<double> delays;
  for (int n = 0; n < 500; ++n) {
    const Poller::Served served = plc.read(100);
    delays.push_back(in_milliseconds(served.answered - served.asked - silence));
    std::this_thread::sleep_for(10ms);
  }
  return fmt::format(
      "begins {:.3f} ms after the silent interval at the median, {:.3f} ms at the 99th percentile, and "
      "{:.3f} ms at the earliest",
      percentile(delays, 0.5), percentile(delays, 0.99), percentile(delays, 0));
}

}  // namespace

std::vector<Measure> master_measures() { return {{"master-wait", master_wait}, {"master-memory", master_memory}}; }

}  // namespace rtugate::bench
