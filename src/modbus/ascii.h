#pragma once

#include "base/match.h"
#include "modbus/dialect.h"
#include "modbus/pdu.h"

namespace rtugate {

Bytes ascii_frame(Address address, ByteView pdu);

struct AsciiContent {
  Address address{};
  Pdu pdu;
};

/// What a whole frame carries, if its spelling and LRC are sound.
std::optional<AsciiContent> parse_ascii_frame(ByteView frame);

/// Looks for the reply of a device to `request`.
Match match_ascii_reply(const Candidate& candidate, const Dialect& dialect, ByteView request);

}  // namespace rtugate
