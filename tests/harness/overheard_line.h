#pragma once

#include <cstdint>

#include "simulator/adapter.h"

namespace rtugate {

struct OverheardTally {
  /// Pairs that no other request can have caused, judged from the frames as they were sent, and how many were served.
  int unambiguous = 0, served = 0;
  /// Answers with values of another range, of two replies, or from before a write.
  int wrong = 0;
  int troubles = 0;
};

/// Lets a master and three devices talk on a fake clock, with damaged, cut, lost and late frames, while a line with
/// `listen_only` hears them through that adapter.
OverheardTally overhear_troubled_line(std::uint64_t seed, const simulator::AdapterModel& adapter, bool is_ascii,
                                      int requests);

}  // namespace rtugate
