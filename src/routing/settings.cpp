#include "routing/settings.h"

namespace rtugate {

std::bitset<256> RoutingSettings::units_in_memory() const {
  std::bitset<256> units;
  for (const VirtualUnit& each : virtual_units) units.set(number(each.unit));
  if (diagnostics_unit) units.set(number(*diagnostics_unit));
  return units;
}

Polls RoutingSettings::polls() const {
  Polls all;
  for (const DevicePoll& poll : device_polls) all[poll.device].push_back(poll);
  for (const VirtualUnit& unit : virtual_units) {
    for (const Block& block : unit.blocks) {
      for (const DevicePoll& poll : block.polls) all[block.source].push_back(poll);
    }
  }
  return all;
}

}  // namespace rtugate
