#include "playback/other_master.h"

#include <algorithm>
#include <utility>

#include "drivers/protocols.h"

namespace rtugate {
namespace {

std::vector<Range> ranges_to_ask(const Config& config, DeviceRef ref) {
  constexpr int kUsualCount = 32;
  std::vector<Range> ranges;
  const Device& device = config.device(ref);
  for (const Point& point : device.profile ? device.profile->points : std::vector<Point>{}) {
    Range* last = ranges.empty() ? nullptr : &ranges.back();
    if (last != nullptr && last->table == point.table && point.range().end() <= last->first + kUsualCount) {
      last->count = std::max(last->count, point.range().end() - last->first);
    } else {
      ranges.push_back(point.range());
    }
  }
  for (const VirtualUnit& unit : config.routing.virtual_units) {
    for (const Block& block : unit.blocks) {
      if (block.is_constant() || block.source != ref || block.point != nullptr) continue;
      for (const Range& part : frames_for(block.range)) ranges.push_back(part);
    }
  }
  if (ranges.empty() && device.listed) ranges.push_back({Table::holding, 0, kUsualCount});
  return ranges;
}

}  // namespace

std::optional<simulator::Talker> other_master(const Config& config, std::size_t line,
                                              const std::vector<simulator::Instrument>& instruments) {
  const LineSetup& setup = config.lines[line].setup;
  std::vector<Bytes> frames;
  const auto add = [&](const Bytes& request) {
    for (const simulator::Instrument& instrument : instruments) {
      const Bytes reply = instrument.respond(request, Time{}).value_or(Bytes{});
      if (!reply.empty()) frames.insert(frames.end(), {request, reply});
    }
  };
  for (std::size_t device = 0; device < setup.devices.size(); ++device) {
    const auto driver = find_protocol(setup.devices[device].protocol)->make(setup.devices[device]);
    for (const Range& range : ranges_to_ask(config, {line, device})) {
      for (const Exchange& exchange : driver->plan(read_request(range)).exchanges) add(exchange.frame);
    }
  }
  return frames.empty() ? std::nullopt : std::optional{simulator::in_turn(std::move(frames), 20ms, setup.serial)};
}

}  // namespace rtugate
