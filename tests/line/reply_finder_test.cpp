#include "line/tcp/reply_finder.h"

#include "support/property.h"

namespace rtugate {

// The clock stands still, so nothing is given up for being old.
TEST(FindingReplies, EndlessStrayBytesAreGivenOutAndAtMostOneFrameIsKept) {
  holds([] {
    ReplyFinder finder{any_int(0, 1) == 1};
    // Any bytes, and headers that announce the longest reply.
    Bytes pattern = any_bytes(any_int(1, 12));
    if (any_int(0, 2) > 0) append(pattern, Bytes{0, 1, 0, 0, 0, 0xFD, 1, 3, 0xFA});
    std::size_t kept = 0;
    for (int round = 0; round < 600; ++round) {
      finder.hear(pattern, Time{});
      kept += pattern.size();
      while (const auto found = finder.next(match_any_tcp, Time{})) kept -= found->bytes.size();
      RC_ASSERT(kept < kTcpHeader + kLongestPdu);
    }
  });
}

}  // namespace rtugate
