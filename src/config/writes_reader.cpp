#include "config/writes_reader.h"

#include <fmt/core.h>

#include <algorithm>

#include "config/references.h"
#include "profile/reading/common_keys.h"

namespace rtugate {
namespace {

constexpr std::size_t kMostWriteRules = 1000;

void read_point_rule(Section& keys, WriteRule& rule, const Config& config) {
  for (const char* key : {"unit", "line", "table", "address", "function", "type", "word_order", "scale", "offset"})
    keys[key].forbid("follows from \"point\"");
  const Value point = keys["point"];
  const auto found = find_named_value(point, config);
  if (!found) return;
  const NamedValue& value = found->value;
  rule.units.set(number(found->unit));
  rule.line = found->line;
  rule.encoding = value.encoding;
  // A part of a register cannot be written without the rest of it.
  if (value.writable) rule.ranges = {value.place};
  if (!value.writable) point.warn("this rule can never match, since that point cannot be written");
  if (value.has_decimals && (keys["range"] || keys["allowed"]))
    point.warn(
        "another register holds this point's decimal point, so the limits count without it: 500 is 50.0 with one "
        "decimal");
}

void read_functions(Section& keys, WriteRule& rule) {
  for (const char* key : {"table", "address", "range", "allowed", "type", "word_order", "scale", "offset"})
    keys[key].forbid("cannot stand beside \"function\"");
  for (const Value& entry : keys["function"].list()) {
    const auto code = entry.integer(1, 127);
    if (!code) continue;
    const Bytes with_addresses{function::write_coil,      function::write_register, function::write_coils,
                               function::write_registers, function::mask_write,     function::read_write};
    if (std::count(with_addresses.begin(), with_addresses.end(), *code) > 0)
      entry.reject("that function writes coils or registers; allow those by \"address\"");
    if (!changes_state(Bytes{low_byte(*code)})) entry.warn("this rule can never match, since that function only reads");
    rule.functions.push_back(low_byte(*code));
  }
}

void read_place_rule(Section& keys, WriteRule& rule) {
  const auto table = read_table(keys["table"]);
  if (table && !is_writable(*table))
    keys["table"].warn("this rule can never match, since only coils and holding registers can be written");
  if (table == Table::coil) rule.encoding.type = PointType::bit;
  read_encoding(keys, rule.encoding);
  const bool holds_numbers = rule.encoding.type != PointType::bit && rule.encoding.type != PointType::string;
  if (holds_numbers == (table == Table::coil)) keys["type"].forbid("must be a number, in holding registers");
  const int size = std::max(rule.encoding.size(), 1);
  for (const Value& entry : keys["address"].list()) {
    const auto [first, last] = entry.interval(0, UINT16_MAX).value_or(std::pair{0, 0});
    const int count = first == last ? size : last - first + 1;
    if (count % size != 0)
      entry.reject(fmt::format("each value of that type takes {} registers; cover whole ones", size));
    rule.ranges.push_back({table.value_or(Table::holding), first, count});
  }
  if (keys["address"]) return;
  for (const char* key : {"range", "allowed", "type"}) keys[key].forbid("needs an \"address\" or a \"point\"");
  for (const Table each : {Table::coil, Table::holding}) {
    if (table.value_or(each) == each) rule.ranges.push_back({each, 0, UINT16_MAX + 1});
  }
}

void read_value_limits(Section& keys, WriteRule& rule) {
  if (const auto ends = read_ends(keys["range"])) std::tie(rule.least, rule.most) = *ends;
  for (const Value& entry : keys["allowed"].list()) rule.allowed.push_back(read_number(entry).value_or(0));
  if (keys["allowed"] && rule.allowed.empty())
    keys["allowed"].error("\"allowed\" is empty; list the values, as in [0, 1]");
  if (!rule.limits_values()) return;
  if (rule.encoding.type == PointType::string)
    return keys.whole().error("a string has no \"range\" or \"allowed\"; remove it");
  const auto is_negative = [](const Number& value) { return value.value() < 0; };
  const bool is_signed =
      is_negative(rule.least.value_or(0)) || std::any_of(rule.allowed.begin(), rule.allowed.end(), is_negative);
  if (is_signed && !keys["point"] && !keys["type"] && rule.encoding.type == PointType::uint16)
    rule.encoding.type = PointType::int16;
  const Point limits{.least = rule.least, .most = rule.most};
  const auto can_come = [&](const Number& value) {
    return limits.allows(value) && encode_number(rule.encoding, value);
  };
  const std::vector<Number> tried =
      rule.allowed.empty() ? std::vector<Number>{*rule.least, *rule.most, rule.encoding.offset} : rule.allowed;
  if (std::none_of(tried.begin(), tried.end(), can_come))
    keys.whole().warn(
        fmt::format("this rule can never match, since no such value fits {}", to_string(rule.encoding.type)));
}

bool can_take(const WriteRule& rule, const Device& device) {
  if (device.is_talker() || device.is_overheard) return false;
  if (device.protocol != "text") return true;
  return std::any_of(device.profile->points.begin(), device.profile->points.end(), [&](const Point& point) {
    return point.writable && std::any_of(rule.ranges.begin(), rule.ranges.end(),
                                         [&](const Range& range) { return range.overlaps(point.range()); });
  });
}

bool reaches_something(const WriteRule& rule, const Config& config) {
  for (const LineConfig& line : config.lines) {
    const auto takes_it = [&](const Device& device) {
      return rule.is_for(device.unit, line.setup.name) && can_take(rule, device) &&
             !(line.takes_the_rest && config.routing.units_in_memory()[number(device.unit)]);
    };
    if (line.setup.broadcast && rule.is_for(Unit{0}, line.setup.name)) return true;
    if (std::any_of(line.setup.devices.begin(), line.setup.devices.end(), takes_it)) return true;
  }
  for (const VirtualUnit& unit : config.routing.virtual_units) {
    for (const Block& block : unit.blocks) {
      const auto overlaps = [&](const Range& range) { return range.overlaps(block.place); };
      if (block.writable && rule.is_for(unit.unit, "") && std::any_of(rule.ranges.begin(), rule.ranges.end(), overlaps))
        return true;
    }
  }
  return false;
}

// A limit on each half of a float, or on counts where the user means degrees, is not the limit that was meant.
void warn_of_raw_limits(const Value& entry, const WriteRule& rule, const Config& config) {
  for (const LineConfig& line : config.lines) {
    for (const Device& device : line.setup.devices) {
      for (const NamedValue& value : rule.is_for(device.unit, line.setup.name)
                                         ? named_values(device, rule.ranges.front())
                                         : std::vector<NamedValue>{}) {
        if (value.encoding.size() == rule.encoding.size() && value.encoding.scale == rule.encoding.scale) continue;
        return entry.warn(fmt::format(
            "these limits apply to the bare registers, not to the value of {0}; for that, write \"point: {0}\"",
            value.name));
      }
    }
  }
}

WriteRule read_write_rule(const Value& entry, const Access& access, const Config& config) {
  Section keys{entry, "this write rule"};
  WriteRule rule;
  if (keys["point"]) {
    read_point_rule(keys, rule, config);
  } else {
    rule.units = read_unit_set(keys.require("unit", R"("unit: 1", or "point: kiln.sv")"));
    rule.line = read_name(keys["line"]).value_or("");
    (keys["function"] ? read_functions : read_place_rule)(keys, rule);
  }
  read_value_limits(keys, rule);
  if (rule.units.none() || (keys["point"] && rule.ranges.empty())) return rule;
  if ((rule.units & access.units).none()) {
    entry.warn("this rule can never match, since \"units\" leaves its unit out");
  } else if (!reaches_something(rule, config)) {
    entry.warn("this rule can never match, since nothing there can be written; check its unit, line and address");
  } else if (!keys["point"] && rule.limits_values() && !rule.ranges.empty()) {
    warn_of_raw_limits(entry, rule, config);
  }
  return rule;
}

// A virtual unit writes a point through its `real` twin, which would go round a limit on the point itself.
void add_barriers(const WriteRule& rule, const Config& config, WriteRules& rules) {
  for (const LineConfig& line : config.lines) {
    for (const Device& device : line.setup.devices) {
      if (!device.profile || !rule.is_for(device.unit, line.setup.name)) continue;
      for (const Point& point : device.profile->points) {
        const auto covers = [&](const Range& range) { return range.overlaps(point.range()); };
        if (point.real.empty() || std::none_of(rule.ranges.begin(), rule.ranges.end(), covers)) continue;
        WriteRule& barrier = rules.emplace_back(WriteRule{
            .line = line.setup.name, .ranges = {device.profile->point(point.real)->range()}, .is_barrier = true});
        barrier.units.set(number(device.unit));
      }
    }
  }
}

}  // namespace

std::bitset<256> read_unit_set(const Value& value) {
  std::bitset<256> units;
  for (const Value& entry : value.list()) {
    const auto [first, last] = entry.interval(0, 255).value_or(std::pair{0, -1});
    for (int unit = first; unit <= last; ++unit) units.set(static_cast<std::size_t>(unit));
  }
  return units;
}

std::optional<WriteRules> read_writes(const Value& value, const Access& access, const Config& config) {
  if (!value) return std::nullopt;
  if (access.read_only) value.warn("these rules can never match beside \"access: read-only\"; remove one of the two");
  WriteRules rules;
  for (const Value& entry : value.list()) {
    if (rules.size() >= kMostWriteRules) {
      entry.error("more than 1000 write rules; cover neighbours with one \"address\", as in 10-19");
      break;
    }
    const WriteRule rule = read_write_rule(entry, access, config);
    rules.push_back(rule);
    if (rule.limits_values()) add_barriers(rule, config, rules);
  }
  return rules;
}

}  // namespace rtugate
