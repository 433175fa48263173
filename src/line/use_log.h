#pragma once

#include <memory>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "line/request.h"

namespace rtugate {

/// What one client spent of a line on one kind of request.
struct LineUse {
  /// Its host, or else its name, such as a master's.
  std::optional<IpAddress> host;
  std::shared_ptr<const std::string> name;
  std::size_t device = 0;
  /// Nothing for all that is no plain read.
  std::optional<Range> read;
  int frames = 0, unanswered = 0;
  Duration busy{};
};

/// The use of a line over a few seconds.
struct UsePeriod {
  Time began, ended;
  std::vector<LineUse> uses;
};

/// Adds up who uses a line for what, one period after another.
class UseLog {
 public:
  static constexpr Duration kPeriod = 5s;
  static constexpr std::size_t kMostUses = 1024;

  void add(const Request& request, Duration cost, bool was_answered, Time now);
  /// The last whole period. Null before the first has ended.
  const std::shared_ptr<const UsePeriod>& last() const { return last_; }

 private:
  UsePeriod current_{kLongAgo, kLongAgo};
  /// From a hash of what makes a use to its place.
  std::unordered_map<std::uint64_t, std::size_t> places_;
  std::shared_ptr<const UsePeriod> last_;
};

}  // namespace rtugate
