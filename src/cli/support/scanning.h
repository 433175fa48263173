#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/commands.h"
#include "cli/support/probing.h"

namespace rtugate {

/// A device that answered.
struct Finding {
  int address = 0;
  /// Nothing for one that was found through a gateway.
  std::optional<SerialSettings> serial;
  std::string protocol, profile;
};

struct PortScan {
  std::vector<Finding> findings;
  bool echoes = false;
  bool heard_bytes = false;
};

/// Reads from each address at each setting and in each protocol, on a port that nothing else holds.
Result<PortScan> scan_port(const ScanOptions& options, const std::vector<CharacterFormat>& formats,
                           const std::vector<int>& addresses);

/// A configuration for what was found.
std::string configuration_for(const std::string& port, const PortScan& scan);

}  // namespace rtugate
