#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/commands.h"

namespace rtugate {

/// A device that answered.
struct Finding {
  int address = 0;
  /// Nothing for one that was found through a gateway.
  std::optional<SerialSettings> serial;
  std::string protocol, profile;
};

/// Shows how far a scan has come, on standard error, and notices Ctrl-C.
class ScanProgress {
 public:
  explicit ScanProgress(std::size_t steps);
  ~ScanProgress();

  /// False once the user has had enough.
  bool step(const std::string& doing);
  void announce(const std::string& text) const;
  static bool is_cut_short();

 private:
  std::size_t steps_;
  std::size_t done_ = 0;
  bool is_terminal_;
  Time began_ = Clock::now();
  Time shown_ = kLongAgo;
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
