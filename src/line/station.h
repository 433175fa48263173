#pragma once

#include <memory>
#include <vector>

#include "line/cache.h"
#include "line/counters.h"
#include "line/health.h"
#include "line/job.h"
#include "line/setup.h"

namespace rtugate {

/// Keeps different requests away while a late reply could still come and be taken for theirs.
struct Guard {
  Time until = kLongAgo;
  /// The one job whose retry may pass.
  const Job* owner = nullptr;
};

/// What a line knows of one instrument. Several units can lead to the same one.
struct Station {
  /// The first device that leads to it.
  std::size_t device = 0;
  std::size_t guard = 0;
  Health health;
  Cache cache;
  DeviceCounters counters;
  /// By `min_interval`.
  Time next_frame = kLongAgo;
  Time last_failure = kLongAgo;
  /// A write and its reading back must not be mixed with another client's write.
  const Job* writer = nullptr;
  /// It is between two parts of one value, which nobody else may see or change meanwhile.
  const Job* holder = nullptr;
};

/// A line's devices, with their drivers and the instruments behind them.
class Stations {
 public:
  explicit Stations(const std::vector<Device>& devices);

  Driver& driver(std::size_t device) const { return *drivers_[device]; }
  std::size_t index_of(std::size_t device) const { return station_of_[device]; }
  Station& operator[](std::size_t index) { return stations_[index]; }
  const Station& operator[](std::size_t index) const { return stations_[index]; }
  Station& of_device(std::size_t device) { return stations_[station_of_[device]]; }
  Guard& guard_of(const Job& job) { return guards_[stations_[job.station].guard]; }

  /// When the job's instrument can take its next frame.
  Time ready_at(const Job& job) const;
  /// When the last guard ends.
  Time guarded_until() const;
  /// Drops the remembered values that a job which changes state may affect.
  void invalidate(const Job& job, Time now);
  void invalidate_all(Time now);
  /// Forgets every reference to a job that has ended.
  void release(const Job& job);

 private:
  std::vector<std::unique_ptr<Driver>> drivers_;
  std::vector<std::size_t> station_of_;
  std::vector<Station> stations_;
  std::vector<Guard> guards_;
};

}  // namespace rtugate
