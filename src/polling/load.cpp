#include "polling/load.h"

#include <fmt/core.h>

#include "drivers/protocols.h"
#include "polling/poll_plan.h"

namespace rtugate {

Duration least_time_for(const Exchange& exchange, const Device& device) {
  const Timing& timing = device.timing;
  const Duration turnaround = resolve({}, device.serial).frame_gap + timing.response_delay + exchange.response_delay;
  return device.serial.wire_time(exchange.frame.size() + exchange.reply_size) + turnaround +
         std::max({timing.frame_gap, timing.pause_after, exchange.pause_after});
}

std::vector<PollingLoad> polling_loads(const Lines& lines, const Polls& polls) {
  std::vector<PollingLoad> loads(lines.size());
  for (const auto& [ref, wanted] : polls) {
    const Device& device = ref.in(lines);
    if (device.is_overheard) continue;
    const auto driver = make_driver(device);
    double frames = 0;
    for (const Poll& poll : plan_polls(device, wanted)) {
      for (const Exchange& exchange : driver->gather(poll.ranges).exchanges) {
        loads[ref.line].share += in_seconds(least_time_for(exchange, device)) / in_seconds(poll.period);
        frames += 1 / in_seconds(poll.period);
      }
    }
    loads[ref.line].frames_a_second += frames;
    if (frames * in_seconds(device.timing.min_interval) <= 1) continue;
    loads[ref.line].warnings.push_back(
        fmt::format("the periods cannot be met: {} would get {:.3g} frames a second, more than its \"min_interval\" "
                    "allows; poll it less often",
                    device.label(), frames));
  }
  for (PollingLoad& load : loads) {
    if (load.share <= kComfortableShare) continue;
    load.warnings.push_back(
        fmt::format("{}: polling needs {:.0f}% of the line; lengthen the periods, or raise the baud rate",
                    load.share > 1 ? "the periods cannot be met" : "little is left for clients and slow replies",
                    100 * load.share));
  }
  return loads;
}

Strings polling_warnings(const Lines& lines, const Polls& polls) {
  Strings all;
  const std::vector<PollingLoad> loads = polling_loads(lines, polls);
  for (std::size_t line = 0; line < loads.size(); ++line) {
    for (const std::string& warning : loads[line].warnings)
      all.push_back(fmt::format("line {}: {}", lines[line].setup.name, warning));
  }
  return all;
}

}  // namespace rtugate
