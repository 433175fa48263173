#include "line/station.h"

#include <algorithm>
#include <map>

#include "drivers/protocols.h"

namespace rtugate {
namespace {

constexpr std::size_t kMostRangesKept = 256;

std::string sender_name(const Device& device, const Driver& driver) {
  if (!driver.replies_name_sender()) return "";
  return find_protocol(device.protocol)->family + " " + std::to_string(number(device.address));
}

}  // namespace

Stations::Stations(const std::vector<Device>& devices) {
  std::map<std::string, std::size_t> stations;
  stores_.reserve(devices.size());
  for (const Device& device : devices) {
    drivers_.push_back(make_driver(device));
    // Room for the ranges that are read, and beside them for each point by itself.
    stores_.emplace_back((device.is_overheard ? kMostOverheardRanges : kMostRangesKept) +
                         (device.profile ? device.profile->points.size() : 0));
    const auto [station, is_new] = stations.try_emplace(station_key(device), stations.size());
    if (is_new) {
      stations_.push_back({.device = station_of_.size()});
      senders_.push_back(sender_name(device, *drivers_.back()));
    }
    if (!drivers_.back()->replies_name_sender()) senders_[station->second].clear();
    station_of_.push_back(station->second);
  }
}

Time Stations::ready_at(const Job& job) const {
  const auto is_in_the_way = [&](const Job* other) {
    const bool has_its_device = job.station == other->station || job.station == kBroadcast;
    return other != &job && other->hold() >= (has_its_device ? Hold::device : Hold::line);
  };
  if (std::any_of(started_.begin(), started_.end(), is_in_the_way)) return kNever;
  if (job.station == kBroadcast) return kLongAgo;
  const Station& station = stations_[job.station];
  const Station::Gathering& gathering = station.gathering;
  const bool gathers = gathering.missing > 0 && !job.is_started() && job.shareable && job.request.pdu == gathering.read;
  return std::max(station.next_frame, gathers ? gathering.until : kLongAgo);
}

void Stations::cut_off(const std::vector<std::size_t>& devices) {
  for (Station& station : stations_) station.is_cut_off = false;
  for (const std::size_t device : devices) stations_[station_of_[device]].is_cut_off = true;
}

bool Stations::is_barred(const Job& job) const {
  if (job.writes_sent > 0 && job.hold() != Hold::nothing) return false;
  if (job.request.is_safe_value) return job.is_called_off;
  return job.station == kBroadcast ? std::ranges::any_of(stations_, &Station::is_cut_off)
                                   : stations_[job.station].is_cut_off;
}

void Stations::changed(std::size_t station, Time now) {
  for (std::size_t device = 0; device < stores_.size(); ++device) {
    if (station == kBroadcast || station == station_of_[device]) stores_[device].changed(now);
  }
}

}  // namespace rtugate
