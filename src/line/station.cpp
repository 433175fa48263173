#include "line/station.h"

#include <algorithm>
#include <map>

#include "drivers/protocols.h"

namespace rtugate {
namespace {

// Devices whose replies could be taken for each other's share a guard.
std::string guard_key(const Device& device, const Driver& driver) {
  if (!driver.replies_name_sender()) return "anonymous";
  return find_protocol(device.protocol)->family + " " + std::to_string(number(device.address));
}

}  // namespace

Stations::Stations(const std::vector<Device>& devices) {
  std::map<std::string, std::size_t> stations;
  std::map<std::string, std::size_t> guards;
  for (const Device& device : devices) {
    drivers_.push_back(make_driver(device));
    const auto [station, is_new] = stations.try_emplace(instrument_key(device), stations.size());
    if (is_new) {
      const std::size_t guard = guards.try_emplace(guard_key(device, *drivers_.back()), guards.size()).first->second;
      stations_.push_back({.device = station_of_.size(), .guard = guard});
    }
    station_of_.push_back(station->second);
  }
  guards_.resize(guards.size());
}

Time Stations::ready_at(const Job& job) const {
  const auto is_held = [&](const Station& each) { return each.holder != nullptr && each.holder != &job; };
  if (job.station == kBroadcast) return std::any_of(stations_.begin(), stations_.end(), is_held) ? kNever : kLongAgo;
  const Station& station = stations_[job.station];
  if (is_held(station)) return kNever;
  if (job.changes_state && station.writer != nullptr && station.writer != &job) return kNever;
  const Guard& guard = guards_[station.guard];
  const bool is_retry = guard.owner == &job && job.failed_tries > 0;
  return std::max(station.next_frame, is_retry ? kLongAgo : guard.until);
}

Time Stations::guarded_until() const {
  Time latest = kLongAgo;
  for (const Guard& guard : guards_) latest = std::max(latest, guard.until);
  return latest;
}

void Stations::invalidate(const Job& job, Time now) {
  if (job.station == kBroadcast) {
    invalidate_all(now);
  } else {
    stations_[job.station].cache.invalidate(now);
  }
}

void Stations::invalidate_all(Time now) {
  for (Station& station : stations_) station.cache.invalidate(now);
}

void Stations::release(const Job& job) {
  if (job.station == kBroadcast) return;
  if (stations_[job.station].writer == &job) stations_[job.station].writer = nullptr;
  if (stations_[job.station].holder == &job) stations_[job.station].holder = nullptr;
  if (guard_of(job).owner == &job) guard_of(job).owner = nullptr;
}

}  // namespace rtugate
