#pragma once

#include <string>
#include <vector>

#include "cli/support/modbus_client.h"

// What `scan` and `find` share.

namespace rtugate {

/// Shows how far a scan has come, on standard error, and notices Ctrl-C.
class ScanProgress {
 public:
  explicit ScanProgress(std::size_t steps);
  ~ScanProgress();

  /// False once the user has had enough.
  bool reach(std::size_t done, const std::string& doing);
  bool step(const std::string& doing) { return reach(done_, doing); }
  void announce(const std::string& text) const;
  static bool is_cut_short();

 private:
  std::size_t steps_;
  std::size_t done_ = 0;
  bool is_terminal_;
  bool has_shown_any_ = false;
  Time began_ = Clock::now();
  Time shown_ = kLongAgo;
};

/// In rising order.
Result<std::vector<int>> parse_addresses(const std::string& text, int most);

/// A connection whose reads go to the device, even if that is offline or its values are remembered.
Result<ModbusClient> connect_for_scan(const Endpoint& gateway, const ScanProgress& progress);
/// Tries again a few times while the line is busy.
Result<Words> read_when_free(ModbusClient& client, Unit unit, const Range& range);

}  // namespace rtugate
