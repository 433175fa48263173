#include "line/tcp/reply_finder.h"

#include <fmt/core.h>

#include <array>

#include "support/fake_line.h"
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

// Small numbers in neighbouring fields are what lets a reply look like one at another start.
TEST(FindingReplies, WithoutIdsNoHeartbeatAndNoWrongLengthChangesAValue) {
  for (const int address : {0, 1, 2, 3, 4}) {
    for (const char* reply_address : {"same", "any"}) {
      holds([&] {
        FakeLine line{
            fmt::format("host: plc.example, retries: 0, transaction_id: any, devices: [{{unit: 1, address: {}, "
                        "reply_address: {}}}]",
                        address, reply_address)};
        const Range range{static_cast<Table>(any_int(1, 4)), 0, any_int(1, 2)};
        const Pdu right =
            read_answer(range.table, Words(static_cast<std::size_t>(range.count), low_byte(any_int(0, 1))));
        const auto asked = line.ask(Unit{1}, to_hex(read_request(range)));
        line.next_frame();
        Bytes bytes(static_cast<std::size_t>(any_int(0, 3)), any_int(0, 1) == 1 ? 0xFF : 0);
        const std::uint8_t length = low_byte(any_int(0, 7));
        const std::array<Bytes, 3> lengths{{{0, length}, {length, 0}, {0xFF, 0xFF}}};
        append(bytes, Bytes{0, 0, 0, 0});
        append(bytes, lengths.at(static_cast<std::size_t>(any_int(0, 2))));
        bytes.push_back(low_byte(address));
        append(bytes, right);
        append(bytes, any_bytes(any_int(0, 2)));
        line.device_sends(bytes);
        const Pdu answer = asked.answer();
        RC_LOG() << to_hex(bytes) << " gave " << to_hex(answer) << " with reply_address: " << reply_address;
        RC_ASSERT(answer == right || answer == exception_for(right, Exception::no_reply));
      });
    }
  }
}

}  // namespace rtugate
