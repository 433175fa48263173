#include "polling/settings.h"

namespace rtugate {

std::bitset<256> PollingSettings::units_in_memory() const {
  std::bitset<256> units;
  for (const VirtualUnit& each : virtual_units) units.set(number(each.unit));
  if (diagnostics_unit) units.set(number(*diagnostics_unit));
  return units;
}

}  // namespace rtugate
