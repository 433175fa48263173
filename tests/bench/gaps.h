#pragma once

#include "bench/turns.h"
#include "simulator/virtual_line.h"

namespace rtugate::bench {

/// The share of the wire's limit that ten-register reads reached: their wire time with both silent intervals,
/// over that plus the median of the extra silence before a request.
double line_use(const std::vector<simulator::SeenFrame>& frames, int baud);

/// How exactly a line that always had work kept its gaps.
class Gaps {
 public:
  explicit Gaps(int baud) : baud_(baud) {}

  void add_turn(const std::vector<simulator::SeenFrame>& frames);
  std::string text() const;

 private:
  int baud_;
  Turns uses_, late_microseconds_;
  std::size_t count_ = 0, too_short_ = 0;
};

}  // namespace rtugate::bench
