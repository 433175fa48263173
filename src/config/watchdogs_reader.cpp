#include "config/watchdogs_reader.h"

#include <fmt/core.h>

#include <algorithm>

#include "config/clients_reader.h"
#include "config/references.h"
#include "config/safe_value_reader.h"
#include "profile/reading/common_keys.h"

namespace rtugate {
namespace {

constexpr std::size_t kMostWatchdogs = 64;
constexpr std::size_t kMostSafeValues = 256;

Who read_watched(Section& keys, const Config& config) {
  const Value master = keys["master"];
  if (!master) {
    if (keys["role"] && !config.server.has_tls())
      keys["role"].forbid("is in a client's certificate, and no listener has \"tls\"");
    return read_who(keys);
  }
  for (const char* key : {"from", "role"}) keys[key].forbid("cannot stand beside \"master\"");
  Strings names;
  std::ranges::transform(config.server.masters, std::back_inserter(names), &MasterSetup::name);
  const auto name = master.text();
  if (name && !is_listed(names, *name))
    master.reject(names.empty() ? "there are no \"masters\"" : "there is no such master; " + suggestion(*name, names));
  return {.master = name.value_or("")};
}

std::optional<Duration> read_silence(const Value& value) {
  const auto time = value.duration();
  if (time && *time < 100ms) value.reject("write at least 100ms");
  return time;
}

void read_safe_values(const Value& list, WatchdogSetup& watchdog, const Config& config) {
  for (const Value& entry : list.list()) {
    if (watchdog.writes.size() == kMostSafeValues) return entry.error("more than 256 safe values in one watchdog");
    const auto write = read_safe_value(entry, config);
    if (!write) continue;
    const auto clashes = [&](const auto& other) {
      return other.first == write->first && other.second.place.overlaps(write->second.place);
    };
    if (std::ranges::any_of(watchdog.writes, clashes))
      entry.error(fmt::format("{} has a safe value already; keep one of the two", to_string(write->second.place)));
    watchdog.writes.push_back(*write);
  }
}

void add_cut_off(const Value& units, const Value& line, WatchdogSetup& watchdog, const Config& config) {
  const auto [first, last] = units.interval(0, 255).value_or(std::pair{0, -1});
  for (int unit = first; unit <= last; ++unit) {
    const auto found = find_device(unit, units, line, config, config.routing.units_in_memory());
    if (!found) return;
    if (const Device& device = config.device(*found); device.is_talker() || device.is_overheard)
      return units.reject(fmt::format("the gateway sends nothing to {} anyway", device.label()));
    if (std::ranges::count(watchdog.cut_off, *found) == 0) watchdog.cut_off.push_back(*found);
  }
}

void read_cut_off(const Value& list, WatchdogSetup& watchdog, const Config& config) {
  for (const Value& entry : list.list()) {
    if (entry.is_map()) {
      Section keys{entry, "this unit to cut off"};
      add_cut_off(keys.require("unit", "\"unit: 2\""), keys["line"], watchdog, config);
    } else {
      add_cut_off(entry, entry.absent("line"), watchdog, config);
    }
  }
}

WatchdogSetup read_watchdog(const Value& entry, const Config& config) {
  Section keys{entry, "this watchdog"};
  const std::vector<WatchdogSetup>& others = config.routing.watchdogs;
  WatchdogSetup watchdog{.name = read_name(keys.require("name", "\"name: plc\"")).value_or("")};
  if (!watchdog.name.empty()) keys.rename(fmt::format("watchdog \"{}\"", watchdog.name));
  if (!watchdog.name.empty() && std::ranges::count(others, watchdog.name, &WatchdogSetup::name) > 0)
    keys["name"].reject("another watchdog has that name; choose a new one");
  watchdog.who = read_watched(keys, config);
  watchdog.silent_for = read_silence(keys.require("silent_for", "\"silent_for: 5s\"")).value_or(0s);
  watchdog.first_within = read_silence(keys["first_within"]);
  read_safe_values(keys["write"], watchdog, config);
  read_cut_off(keys["cut_off"], watchdog, config);
  if (keys["write"].list().empty() && keys["cut_off"].list().empty())
    entry.warn("this watchdog only reports; to make it act, add \"write\" or \"cut_off\"");
  return watchdog;
}

}  // namespace

void read_watchdogs(const Value& value, Config& config) {
  for (const Value& entry : value.list()) {
    if (config.routing.watchdogs.size() == kMostWatchdogs) return entry.error("more than 64 watchdogs");
    config.routing.watchdogs.push_back(read_watchdog(entry, config));
  }
}

}  // namespace rtugate
