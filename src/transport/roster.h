#pragma once

#include <algorithm>
#include <functional>
#include <map>
#include <memory>
#include <set>

#include "line/port_logic.h"
#include "transport/setup.h"

namespace rtugate {

/// The same for every path that leads to one port.
std::string true_path(const PortSetup& port);
bool share_hardware(const PortSetup& one, const PortSetup& other);

/// The lines or the masters that run, and those that a reload has stopped but that may still be on the wire. A port
/// passes from one to the next with what must be known of its devices. A `Runner` is a `PortRunner`, or stands for one.
template <typename Runner>
class Roster {
 public:
  using Runners = std::vector<std::shared_ptr<Runner>>;

  /// A runner for each: the one that has just those settings, or else one from `make`. Nothing changes yet.
  template <typename Settings, typename Make>
  Runners runners_for(const std::vector<Settings>& wanted, const Make& make) const {
    Runners runners;
    for (const Settings& settings : wanted) {
      const auto same = std::ranges::find_if(current_, [&](const auto& each) { return each->has_settings(settings); });
      runners.push_back(same != current_.end() ? *same : make(settings));
    }
    return runners;
  }

  /// Stops all the others. With none, nobody will take over their ports, so they wait for no late reply.
  void change_to(Runners runners) {
    for (const auto& old : std::exchange(current_, std::move(runners))) {
      if (std::ranges::count(current_, old) == 0) leaving_.push_back(old);
    }
    for (const auto& old : leaving_) old->stop(!current_.empty());
  }

  /// Lets each have its port unless `is_held` says that somebody still has that. Call after a change, and whenever
  /// somebody has let go of a port.
  void tend(const std::function<bool(const PortSetup&)>& is_held) {
    std::erase_if(leaving_, [this](const auto& old) {
      if (!old->has_finished()) return false;
      if (have_port_.erase(old.get()) > 0) old->bequeath(legacies_[true_path(old->port_setup())]);
      return true;
    });
    for (const auto& line : current_) {
      const PortSetup& port = line->port_setup();
      const auto has_had_it = [&](const auto& old) { return share_hardware(old->port_setup(), port); };
      if (!have_port_.contains(line.get()) && std::ranges::none_of(leaving_, has_had_it) && !is_held(port)) {
        have_port_.insert(line.get());
        line->take_port(legacies_[true_path(port)]);
      }
    }
  }

  bool has_made_progress() const {
    const auto is_stuck = [](const auto& each) { return !each->has_made_progress(); };
    return std::ranges::count_if(current_, is_stuck) + std::ranges::count_if(leaving_, is_stuck) == 0;
  }
  bool is_leaving(const PortSetup& port) const {
    return std::ranges::any_of(
        leaving_, [&](const auto& old) { return !old->has_finished() && share_hardware(old->port_setup(), port); });
  }
  bool is_empty() const { return current_.empty() && leaving_.empty(); }
  const Runners& current() const { return current_; }
  const Runners& leaving() const { return leaving_; }

 private:
  Runners current_, leaving_;
  std::set<const Runner*> have_port_;
  /// By port. They outlast a time in which no line has the port, or has the device.
  std::map<std::string, Legacy> legacies_;
};

}  // namespace rtugate
