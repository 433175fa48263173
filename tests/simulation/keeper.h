#pragma once

#include <optional>
#include <vector>

#include "simulation/site.h"

namespace rtugate::simulation {

/// Judges what a watchdog does, from what the gateway has been asked and when.
class Keeper {
 public:
  /// `site` is the one in force.
  explicit Keeper(const Site& site) : site_(site) {}

  void configured(Time now, bool is_start);
  /// The gateway reads a request.
  void asked(const Caller& caller, Time now);
  /// The watched client has a request open, or the gateway is paused or stopping, so no trip can be counted on.
  void may_be_spared(Time now) { spared_ = now; }

  /// Both throw if the frame may not be sent now. Device 0 is a broadcast.
  void check_safe_value(int device, const Write& write, Time now) const;
  void check_cut_off(std::size_t wire, int device, bool is_clients_write, Time now) const;

 private:
  Time earliest_trip() const;

  const Site& site_;
  /// When the watchdog was put in force, and when it last heard its client.
  std::optional<Time> since_, heard_;
  Time spared_ = kLongAgo;
};

}  // namespace rtugate::simulation
