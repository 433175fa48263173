#pragma once

#include <optional>
#include <string>
#include <vector>

#include "drivers/driver.h"
#include "simulator/instrument.h"
#include "yaml/source.h"

namespace rtugate {

/// What stands in for one device: something that replies, something that talks, or neither.
struct Player {
  simulator::Responder respond;
  std::optional<simulator::Talker> talker;
  /// For people: where its values come from, and which points it cannot play.
  std::string note;
};

/// `units` all lead to the same device, and `profiles` has their profiles' files.
Player player_for(const std::vector<const Device*>& units, const std::vector<Source>& profiles);

}  // namespace rtugate
