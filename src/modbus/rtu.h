#pragma once

#include "base/match.h"
#include "modbus/dialect.h"
#include "modbus/pdu.h"

namespace rtugate {

/// The address and the CRC.
inline constexpr std::size_t kRtuOverhead = 3;
inline constexpr std::size_t kLongestRtuFrame = kLongestPdu + kRtuOverhead;

Bytes rtu_frame(Address address, ByteView pdu);
/// Turns a regular frame into one whose CRC is in that order, or back.
Bytes in_crc_order(Bytes frame, CrcOrder order);
bool is_rtu_frame(ByteView frame, CrcOrder order = CrcOrder::low_first);
ByteView rtu_pdu(ByteView frame);

/// Looks for the reply of a device to `request`.
Match match_rtu_reply(const Candidate& candidate, const Dialect& dialect, ByteView request);

/// Looks for anybody's request or reply of a standard function.
Match match_any_rtu(ByteView bytes, CrcOrder order = CrcOrder::low_first);

/// Whether a sound frame, with its CRC in either order, can only be a request, which no device would send.
bool is_rtu_request(ByteView frame);

}  // namespace rtugate
