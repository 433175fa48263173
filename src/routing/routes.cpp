#include "routing/routes.h"

#include <algorithm>

#include "routing/hidden_writes.h"

namespace rtugate {

bool Route::is_like(const Route& other, ByteView request) const {
  if (virtual_unit != nullptr)
    return other.virtual_unit != nullptr && virtual_unit->is_like(*other.virtual_unit, request);
  const auto are_alike = [](const Part& one, const Part& two) { return one.device.is_like(two.device); };
  return is_diagnostics == other.is_diagnostics && std::ranges::equal(parts, other.parts, are_alike);
}

std::optional<Exception> judge(const Access& access, Unit unit, ByteView request, const Route& route) {
  const bool writes = changes_state(request);
  if (!access.units[number(unit)] || (writes && access.read_only)) return Exception::illegal_function;
  if (!access.read_only && !access.writes) return std::nullopt;
  if (!writes) {
    if (route.parts.empty() || route.is_broadcast()) return std::nullopt;
    if (const auto fault = check_request(request)) return fault;
    return may_hide_write(request, route.parts[0].device) ? std::optional{Exception::illegal_function} : std::nullopt;
  }
  const bool names_lines = !route.is_in_memory && !route.parts.empty();
  auto refusal = names_lines ? std::nullopt : check_write(*access.writes, unit, "", request);
  for (const Part& part : route.parts) {
    const LineSetup& line = part.device.line->setup();
    if (!refusal && names_lines) refusal = check_write(*access.writes, unit, line.name, request);
    if (!refusal) refusal = check_limits_at(*access.writes, line, part.device.index, part.pdu);
  }
  return refusal;
}

Routes::Routes(std::shared_ptr<const Lines> lines, std::shared_ptr<const RoutingSettings> settings, Links links,
               Time now)
    : lines_(std::move(lines)),
      settings_(std::move(settings)),
      links_(std::move(links)),
      polling_(settings_->polls(), links_, now) {
  for (std::size_t unit = 0; unit < units_.size(); ++unit) units_[unit] = find_unit(*lines_, Unit{low_byte(unit)});
  for (const VirtualUnit& unit : settings_->virtual_units) virtual_units_.try_emplace(unit.unit, unit, links_, now);
}

Route Routes::route(std::string_view line, Unit unit, const Pdu& request) {
  if (line.empty()) {
    if (unit == settings_->diagnostics_unit) return {.is_diagnostics = true, .is_in_memory = true};
    if (const auto own = virtual_units_.find(unit); own != virtual_units_.end())
      return {.virtual_unit = &own->second, .is_in_memory = true};
  }
  Route found;
  if (const auto device = line.empty() ? units_[number(unit)] : find_unit(*lines_, unit, line)) {
    found.parts.push_back({DeviceLink::to(*device, links_), request});
    return found;
  }
  for (const auto& link : links_) {
    if (unit == Unit{0} && link->setup().broadcast && (line.empty() || line == link->setup().name))
      found.parts.push_back(Part{DeviceLink{link}, request});
  }
  return found;
}

std::optional<DeviceLink> Routes::find_again(const DeviceLink& device) const {
  if (std::ranges::count(links_, device.line) > 0) return device;
  for (const auto& link : links_) {
    for (std::size_t n = 0; n < link->setup().devices.size(); ++n) {
      if (device.is_like({link, n})) return DeviceLink{link, n};
    }
  }
  return std::nullopt;
}

void Routes::polled(const Answer& answer, Time now) {
  const auto [device, ranges] = polling_.take(answer, now);
  for (auto& [number, unit] : virtual_units_) unit.polled(device, ranges, now);
}

}  // namespace rtugate
