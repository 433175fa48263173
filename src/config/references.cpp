#include "config/references.h"

#include <fmt/core.h>

#include <algorithm>

#include "config/lines_reader.h"

namespace rtugate {
namespace {

std::vector<FoundValue> find_values(const std::string& name, const Config& config, Strings& near) {
  std::vector<FoundValue> found;
  const std::string owner = name.substr(0, name.rfind('.'));
  const auto search = [&](const std::vector<NamedValue>& values, Unit unit, const std::string& line) {
    for (const NamedValue& value : values) {
      if (value.name == name) found.push_back({value, unit, line});
      if (value.writable) near.push_back(value.name);
    }
  };
  for (const LineConfig& line : config.lines) {
    for (const Device& device : line.setup.devices) {
      if (device.short_name() == owner) search(named_values(device), device.unit, line.setup.name);
    }
  }
  for (const VirtualUnit& unit : config.routing.virtual_units) search(named_values(unit), unit.unit, "");
  return found;
}

}  // namespace

std::optional<DeviceRef> find_device(int unit, const Value& where, const Value& line, const Config& config,
                                     const std::bitset<256>& in_memory) {
  const auto index = find_line(line, config);
  if (line && !index) return std::nullopt;
  const Unit wanted{low_byte(unit)};
  const auto device = config.find_unit(wanted, index ? config.lines[*index].setup.name : "");
  const auto has_it_too = [&](const LineConfig& other) {
    const auto found = config.find_unit(wanted, other.setup.name);
    return found && found != device && other.takes_the_rest == config.lines[device->line].takes_the_rest;
  };
  if (!line && in_memory[number(wanted)]) {
    where.reject("that unit is the gateway's own; name a device's");
  } else if (!device) {
    where.reject("no line has that unit; add it under \"units\" or \"devices\"");
  } else if (!line && std::ranges::any_of(config.lines, has_it_too)) {
    where.reject("several lines have that unit; say which with \"line\"");
  } else {
    return device;
  }
  return std::nullopt;
}

const Point* find_point(const Value& name, const Device& device) {
  const auto text = name.text();
  const Point* point = text && device.profile ? device.profile->point(*text) : nullptr;
  if (point != nullptr || !text) return point;
  name.reject(device.profile ? fmt::format("{} has no such point; {}", device.label(),
                                           suggestion(*text, device.profile->point_names()))
                             : device.label() + " has no profile; give it one, or use \"table\" and \"address\"");
  return nullptr;
}

std::optional<FoundValue> find_named_value(const Value& name, const Config& config) {
  const std::string text = name.text().value_or("");
  Strings near;
  const std::vector<FoundValue> found = find_values(text, config, near);
  if (found.size() == 1) return found[0];
  if (!found.empty()) {
    name.reject("several units have that name; give each a \"name\" of its own");
  } else {
    name.reject(near.empty() ? "write DEVICE.POINT, for a named device that has a profile"
                             : "there is no such point; " + suggestion(text, near));
  }
  return std::nullopt;
}

}  // namespace rtugate
