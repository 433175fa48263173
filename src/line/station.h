#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "line/counters.h"
#include "line/health/health.h"
#include "line/jobs/job.h"
#include "line/learnt_timeout.h"

namespace rtugate {

/// What a line knows of one device. Several units can lead to the same one.
struct Station {
  /// The first device that leads to it.
  std::size_t device = 0;
  Health health;
  DeviceCounters counters;
  /// By `min_interval`.
  Time next_frame = kLongAgo;
  /// Its last answer took a retry, as that of a device which has to be woken does.
  bool needed_retry = false;
  /// By a watchdog.
  bool is_cut_off = false;
  LearntTimeout learnt_timeout;
  /// A device on the network answers before the clients that shared a read have asked again, and they would drift
  /// apart. So the same read waits a moment for them.
  struct Gathering {
    Pdu read;
    std::size_t missing = 0;
    Time until = kLongAgo;
  } gathering;
};

/// A line's devices, each with its driver and its store, and the stations behind them.
class Stations {
 public:
  explicit Stations(const std::vector<Device>& devices);

  Driver& driver(std::size_t device) const { return *drivers_[device]; }
  Store& store(std::size_t device) { return stores_[device]; }
  const Store& store(std::size_t device) const { return stores_[device]; }
  /// Remembered values, across only those cuts that a read from the device would have too.
  std::optional<Recalled> find(std::size_t device, const Lookup& lookup) const {
    return store(device).find(lookup, driver(device).cuts_in(lookup.range));
  }
  std::size_t index_of(std::size_t device) const { return station_of_[device]; }
  std::size_t size() const { return stations_.size(); }
  Station& operator[](std::size_t index) { return stations_[index]; }
  const Station& operator[](std::size_t index) const { return stations_[index]; }
  /// For each station, how its replies name their sender. Empty if they do not.
  const std::vector<std::string>& senders() const { return senders_; }

  /// When the job's device can take its next frame.
  Time ready_at(const Job& job) const;
  /// Call when its first frame starts.
  void begin(Job& job) { started_.push_back(&job); }
  const std::vector<Job*>& started() const { return started_; }
  /// The values of that station, or with `kBroadcast` of all, may have changed.
  void changed(std::size_t station, Time now);
  /// The stations of these devices are cut off from now on, and no others.
  void cut_off(const std::vector<std::size_t>& devices);
  /// Whether a watchdog forbids the job's next frame. A value of which a part is written is always finished.
  bool is_barred(const Job& job) const;
  /// Forgets every reference to a job that has ended.
  void release(const Job& job) { std::erase(started_, &job); }

 private:
  std::vector<std::unique_ptr<Driver>> drivers_;
  std::vector<Store> stores_;
  std::vector<std::size_t> station_of_;
  std::vector<Station> stations_;
  std::vector<std::string> senders_;
  std::vector<Job*> started_;
};

}  // namespace rtugate
