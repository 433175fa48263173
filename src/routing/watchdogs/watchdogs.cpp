#include "routing/watchdogs/watchdogs.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace rtugate {
namespace {

// A gateway that wakes later than this was held up, and the client's requests may be waiting unread for as long again.
constexpr Duration kWatchdogSlack = 50ms;

}  // namespace

Time Watchdogs::Dog::deadline() const {
  if (status.state == WatchdogState::armed) return std::max(status.last_heard + setup.silent_for, spared_until);
  if (status.state == WatchdogState::tripped || !setup.first_within) return kNever;
  return std::max(watching_since + *setup.first_within, spared_until);
}

void Watchdogs::configure(const std::vector<WatchdogSetup>& setups, Links links, Time now) {
  std::vector<Dog> old = std::exchange(dogs_, {});
  for (const WatchdogSetup& setup : setups) {
    auto same = std::ranges::find(old, setup.name, [](const Dog& dog) { return dog.setup.name; });
    if (same == old.end()) {
      same = std::ranges::find_if(old, [&](const Dog& dog) {
        return dog.setup.who == setup.who && std::ranges::count(setups, dog.setup.name, &WatchdogSetup::name) == 0;
      });
    }
    dogs_.push_back(same == old.end() ? Dog{.watching_since = now} : std::move(*same));
    dogs_.back().setup = setup;
    if (same != old.end()) old.erase(same);
  }
  for (const Dog& gone : old) {
    if (gone.status.state == WatchdogState::tripped)
      say({Notice::Level::warning, fmt::format("watchdog {}: removed while it was tripped", gone.setup.name)});
  }
  std::erase_if(running_,
                [&](const auto& line) { return line.expired() || std::ranges::count(links, line.lock()) > 0; });
  running_.insert(running_.end(), links.begin(), links.end());
  links_ = std::move(links);
  enforce(now);
}

bool Watchdogs::heard(const Requester& client, Time now) {
  bool has_changed = false;
  for (Dog& dog : dogs_) {
    if (!dog.setup.who.includes(client)) continue;
    dog.status.last_heard = now;
    dog.spared_until = kLongAgo;
    const WatchdogState before = std::exchange(dog.status.state, WatchdogState::armed);
    if (before == WatchdogState::armed) continue;
    has_changed = true;
    say({Notice::Level::info,
         fmt::format("watchdog {}: armed, since {} is {}", dog.setup.name, to_string(dog.setup.who),
                     before == WatchdogState::tripped ? "back" : "there")});
  }
  if (has_changed) enforce(now);
  return has_changed;
}

void Watchdogs::answered(const Requester& client, Time now) {
  for (Dog& dog : dogs_) {
    if (dog.status.state == WatchdogState::armed && dog.setup.who.includes(client)) dog.status.last_heard = now;
  }
}

void Watchdogs::advance(Time now, const IsWaiting& is_waiting) {
  const std::uint64_t trips_before = trips_;
  for (Dog& dog : dogs_) {
    if (now < dog.deadline()) continue;
    if (dog.status.state == WatchdogState::armed && is_waiting(dog.setup.who)) {
      dog.status.last_heard = now;
    } else if (now - dog.deadline() > kWatchdogSlack && dog.spared_until == kLongAgo) {
      dog.spared_until = now + kWatchdogSlack;
    } else {
      trip(dog);
    }
  }
  if (trips_ != trips_before) enforce(now);
}

void Watchdogs::trip(Dog& dog) {
  const WatchdogSetup& setup = dog.setup;
  const bool was_heard = std::exchange(dog.status.state, WatchdogState::tripped) == WatchdogState::armed;
  ++dog.status.trips;
  dog.trip = ++trips_;
  say({Notice::Level::warning,
       fmt::format("watchdog {}: tripped, since {} has sent nothing {} {:g} s; safe values: {}, units cut off: {}",
                   setup.name, to_string(setup.who), was_heard ? "for" : "in the first",
                   in_seconds(was_heard ? setup.silent_for : setup.first_within.value_or(0s)), setup.writes.size(),
                   setup.cut_off.size())});
}

void Watchdogs::enforce(Time now) {
  std::vector<SafeValues::Wanted> wanted;
  cut_off_.clear();
  for (const Dog& dog : dogs_) {
    if (dog.status.state != WatchdogState::tripped) continue;
    std::ranges::copy(dog.setup.cut_off, std::back_inserter(cut_off_));
    const auto owner = std::make_shared<const std::string>("watchdog " + dog.setup.name);
    for (const auto& [device, value] : dog.setup.writes)
      wanted.push_back({dog.trip, owner, DeviceLink::to(device, links_), value});
  }
  for (SafeValues::Wanted& each : wanted) each.is_cut_off = is_cut_off(each.device);
  safe_values_.want(std::move(wanted), now);
  for (const auto& each : running_) {
    if (const auto line = each.lock()) line->cut_off(cut_off_on(*line));
  }
}

std::vector<std::size_t> Watchdogs::cut_off_on(const LineLink& line) const {
  std::set<std::string> stations;
  for (const DeviceRef each : cut_off_) {
    const DeviceLink device = DeviceLink::to(each, links_);
    if (device.line->port_setup().path == line.port_setup().path) stations.insert(station_key(device.device()));
  }
  std::vector<std::size_t> devices;
  for (std::size_t n = 0; !stations.empty() && n < line.setup().devices.size(); ++n) {
    if (stations.contains(station_key(line.setup().devices[n]))) devices.push_back(n);
  }
  return devices;
}

bool Watchdogs::is_cut_off(const DeviceLink& device) const {
  return std::ranges::any_of(cut_off_,
                             [&](DeviceRef each) { return device.shares_station(DeviceLink::to(each, links_)); });
}

Time Watchdogs::next_due() const {
  Time due = safe_values_.next_due();
  for (const Dog& dog : dogs_) due = std::min(due, dog.deadline());
  return due;
}

std::vector<WatchdogStatus> Watchdogs::status() const {
  std::vector<WatchdogStatus> all;
  for (const Dog& dog : dogs_) all.emplace_back(dog.status).writes_pending = safe_values_.unconfirmed(dog.trip);
  return all;
}

void Watchdogs::say(const Notice& notice) const {
  if (listener_) listener_(notice);
}

}  // namespace rtugate
