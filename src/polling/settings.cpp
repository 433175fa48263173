#include "polling/settings.h"

namespace rtugate {

std::optional<DeviceRef> PollingSettings::find_unit(Unit unit, std::string_view line) const {
  std::optional<DeviceRef> by_default;
  for (std::size_t l = 0; l < lines.size(); ++l) {
    const LineSetup& setup = lines[l].setup;
    if (!line.empty() && setup.name != line) continue;
    for (std::size_t d = 0; d < setup.devices.size(); ++d) {
      if (setup.devices[d].unit != unit) continue;
      if (!lines[l].takes_the_rest) return DeviceRef{l, d};
      by_default = DeviceRef{l, d};
    }
  }
  return by_default;
}

std::bitset<256> PollingSettings::units_in_memory() const {
  std::bitset<256> units;
  for (const VirtualUnit& each : virtual_units) units.set(number(each.unit));
  if (diagnostics_unit) units.set(number(*diagnostics_unit));
  return units;
}

}  // namespace rtugate
