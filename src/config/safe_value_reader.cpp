#include "config/safe_value_reader.h"

#include <fmt/core.h>

#include <algorithm>

#include "config/references.h"
#include "profile/point_text.h"
#include "profile/reading/advice.h"
#include "profile/reading/common_keys.h"

namespace rtugate {
namespace {

struct SafeTarget {
  DeviceRef device;
  Range place;
  /// Null for a bare coil or register.
  const Point* point = nullptr;
  /// The value is meant with the decimal point that another register holds.
  bool has_decimals = false;
};

SafeTarget target_at(DeviceRef device, const Point& point) {
  return {device, point.range(), &point, !point.power_point().empty()};
}

const VirtualUnit* virtual_unit_at(Unit unit, const Config& config) {
  const auto found = std::ranges::find(config.routing.virtual_units, unit, &VirtualUnit::unit);
  return found == config.routing.virtual_units.end() ? nullptr : &*found;
}

std::optional<SafeTarget> target_in(const VirtualUnit& unit, const Range& place, bool is_named, const Value& where) {
  const auto block = std::ranges::find_if(unit.blocks, [&](const Block& each) { return each.place.contains(place); });
  if (block == unit.blocks.end() || !block->writable) {
    where.reject("that virtual unit has no block with \"writable: true\" there");
  } else if (block->point == nullptr) {
    return SafeTarget{block->source, {place.table, block->range.first + place.first - block->place.first, 1}};
  } else if (is_named) {
    return SafeTarget{block->source, block->range, block->point, block->power != nullptr};
  } else {
    where.reject(fmt::format("that is the block {0}; write \"point: {0}\"", block->name));
  }
  return std::nullopt;
}

std::optional<SafeTarget> read_named_target(Section& keys, const Config& config) {
  const Value name = keys["point"];
  keys["line"].forbid("follows from \"point\"");
  const auto found = find_named_value(name, config);
  if (!found) return std::nullopt;
  if (found->line.empty()) return target_in(*virtual_unit_at(found->unit, config), found->value.place, true, name);
  const DeviceRef device = config.find_unit(found->unit, found->line).value();
  const Device& owner = config.device(device);
  return target_at(device, *owner.profile->point(found->value.name.substr(owner.short_name().size() + 1)));
}

std::optional<Range> read_safe_address(Section& keys) {
  const Table table = read_table(keys["table"]).value_or(Table::holding);
  const auto address = keys.require("address", R"("address: 5", or a "point")").integer(0, UINT16_MAX);
  // Nothing else would show the mistake before the watchdog trips.
  if (address) warn_of_register_number(keys["address"], fmt::format("write 0x{:04X}", *address));
  if (!is_writable(table)) keys["table"].reject("only coils and holding registers can be written");
  return address && is_writable(table) ? std::optional{Range{table, *address, 1}} : std::nullopt;
}

std::optional<SafeTarget> read_safe_target(Section& keys, const Config& config) {
  const Value point = keys["point"];
  const Value line = keys["line"];
  for (const char* key : {"table", "address"}) {
    if (point) keys[key].forbid("cannot stand beside \"point\"");
  }
  if (point && !keys["unit"]) return read_named_target(keys, config);
  const Value where = keys.require("unit", R"("unit: 1", or "point: kiln.sv")");
  const auto unit = where.integer(0, 255);
  const auto place = point ? std::nullopt : read_safe_address(keys);
  if (!unit || (!point && !place)) return std::nullopt;
  if (const VirtualUnit* own = line ? nullptr : virtual_unit_at(Unit{low_byte(*unit)}, config)) {
    if (place) return target_in(*own, *place, false, keys["address"]);
    const auto block = std::ranges::find(own->blocks, point.text().value_or(""), &Block::name);
    if (block != own->blocks.end()) return target_in(*own, block->place, block->point != nullptr, point);
    point.reject("that virtual unit has no block of that name");
    return std::nullopt;
  }
  const auto device = find_device(*unit, where, line, config, config.routing.units_in_memory());
  if (!device) return std::nullopt;
  if (place) return SafeTarget{*device, *place};
  const Point* found = find_point(point, config.device(*device));
  return found != nullptr ? std::optional{target_at(*device, *found)} : std::nullopt;
}

// The device will say which of them it is.
Result<Words> words_with_any_decimals(const Point& point, const Point& power, const std::string& text) {
  constexpr int kWidestPower = 9;
  for (int count = -kWidestPower; count <= kWidestPower; ++count) {
    const auto held = power.allows(count) ? encode_number_exactly(power.encoding, count) : std::nullopt;
    const auto divisor = held ? point.divisor(power, *held) : std::nullopt;
    if (auto words = divisor ? words_for_point(point, text, *divisor) : Failure{}) return words;
  }
  return words_for_point(point, text);
}

Result<Words> safe_words(const SafeTarget& target, const Device& device, const std::string& text) {
  if (device.is_talker() || device.is_overheard || (target.point != nullptr && !target.point->writable))
    return Failure{"it cannot be written"};
  if (target.has_decimals)
    return words_with_any_decimals(*target.point, *device.profile->point(target.point->power_point()), text);
  if (target.point != nullptr) return words_for_point(*target.point, text);
  const auto word = word_for_address(target.place.table, text);
  return word ? Result<Words>{Words{*word}} : word.failure();
}

// A profile's ranges apply to a bare address too, as they do for a client.
Result<Words> checked_safe_words(const SafeTarget& target, const Device& device, const std::string& text) {
  auto words = safe_words(target, device, text);
  if (!words) return words;
  const auto driver = make_driver(device);
  const Plan plan = driver->plan(write_request({target.place, *words}, false));
  if (!plan.exchanges.empty() || !is_exception(plan.answer(0))) return words;
  return Failure{exception_in(plan.answer(0)) == Exception::illegal_value
                     ? "its profile does not allow that value"
                     : "its profile has nothing there that one write can set; name a \"point\""};
}

}  // namespace

std::optional<std::pair<DeviceRef, SafeValue>> read_safe_value(const Value& entry, const Config& config) {
  Section keys{entry, "this safe value"};
  const Value value = keys.require("value", "\"value: 0\"");
  const auto text = value.text();
  for (const char* key : {"unit", "table", "address"}) keys[key];
  const auto target = read_safe_target(keys, config);
  if (!target || !text) return std::nullopt;
  const Device& device = config.device(target->device);
  const auto words = checked_safe_words(*target, device, *text);
  if (!words) {
    value.error(fmt::format("{} of {} cannot take this safe value: {}",
                            target->point != nullptr ? target->point->name : to_string(target->place), device.label(),
                            words.error()));
    return std::nullopt;
  }
  return std::pair{target->device, target->has_decimals ? SafeValue{target->place, {}, target->point->name, *text}
                                                        : SafeValue{target->place, *words}};
}

}  // namespace rtugate
