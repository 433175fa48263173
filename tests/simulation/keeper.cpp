#include "simulation/keeper.h"

#include <algorithm>

#include "simulation/ledger.h"

namespace rtugate::simulation {

void Keeper::configured(Time now, bool is_start) {
  if (is_start || !site_.has_watchdog()) since_ = heard_ = std::nullopt;
  if (!since_ && site_.has_watchdog()) since_ = now;
}

void Keeper::asked(const Caller& caller, Time now) {
  if (since_ && site_.watchdog().watches(caller)) heard_ = now;
}

Time Keeper::earliest_trip() const {
  const Site::Watchdog& watchdog = site_.watchdog();
  const std::optional<Time> silent_from = heard_ || !watchdog.limits_start ? heard_ : since_;
  return silent_from ? *silent_from + watchdog.silent_for : kNever;
}

void Keeper::check_safe_value(int device, const Write& write, Time now) const {
  if (now < earliest_trip()) throw Violation{"a safe value was sent while its client was there"};
  if (device != site_.watchdog().writes_to || write.range.first != site_.watchdog().address)
    throw Violation{"a safe value went to a register that no watchdog names"};
}

void Keeper::check_cut_off(std::size_t wire, int device, bool is_clients_write, Time now) const {
  if (now <= earliest_trip() || now <= spared_ + site_.watchdog().silent_for || !site_.is_cut_off(wire, device)) return;
  // A safe value may need a marker before it, and may be read back.
  if (device != site_.watchdog().writes_to || is_clients_write)
    throw Violation{"a frame reached a unit that is cut off"};
}

}  // namespace rtugate::simulation
