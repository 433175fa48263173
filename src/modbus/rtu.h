#pragma once

#include "base/match.h"
#include "modbus/pdu.h"

namespace rtugate {

/// The address and the CRC.
inline constexpr std::size_t kRtuOverhead = 3;
inline constexpr std::size_t kLongestRtuFrame = kLongestPdu + kRtuOverhead;

Bytes rtu_frame(Address address, ByteView pdu);
bool is_rtu_frame(ByteView frame);
ByteView rtu_pdu(ByteView frame);

/// Looks for the reply of `address` to `request`.
Match match_rtu_reply(const Candidate& candidate, Address address, ByteView request, bool strict);

/// Looks for anybody's request or reply of a standard function.
Match match_any_rtu(ByteView bytes);

/// Whether a sound frame can only be a request, which no device would send.
bool is_rtu_request(ByteView frame);

}  // namespace rtugate
