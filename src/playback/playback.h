#pragma once

#include <list>
#include <string>
#include <vector>

#include "config/config.h"
#include "simulator/network_device.h"
#include "simulator/virtual_line.h"

namespace rtugate {

/// Simulated devices in place of all those of a configuration.
class Playback {
 public:
  /// `profiles` are the files that the configuration names. The ports appear as links in `folder`.
  Playback(Config config, const std::vector<Source>& profiles, const std::string& folder);

  /// The same configuration, in which no real port, pin or host is left.
  const Config& config() const { return config_; }
  /// For people: how each device is played, and what cannot be.
  const Strings& notes() const { return notes_; }

 private:
  Config config_;
  Strings notes_;
  std::list<simulator::VirtualLine> lines_;
  std::list<simulator::NetworkDevice> hosts_;
};

}  // namespace rtugate
