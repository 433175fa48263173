#pragma once

#include <string>
#include <utility>
#include <vector>

#include "base/time.h"

namespace rtugate {

/// Something for the log.
struct Notice {
  enum class Level { info, warning, error };
  Level level = Level::info;
  std::string text;
};

/// Collects notices, and drops them when they come so fast that they would wear out an SD card.
class Notices {
 public:
  void add(Notice::Level level, std::string text, Time now);
  std::vector<Notice> take() { return std::exchange(waiting_, {}); }

 private:
  /// When the allowance is whole again.
  Time recovered_ = kLongAgo;
  std::size_t dropped_ = 0;
  std::vector<Notice> waiting_;
};

}  // namespace rtugate
