#pragma once

#include "base/match.h"
#include "modbus/dialect.h"
#include "modbus/pdu.h"

namespace rtugate {

/// The transaction id, the protocol, the length and the unit.
inline constexpr std::size_t kTcpHeader = 7;

inline ByteView tcp_pdu(ByteView frame) { return frame.subspan(kTcpHeader); }
/// How long the header says that its frame is.
inline std::size_t stated_size(ByteView frame) { return kTcpHeader - 1 + word_at(frame, 4); }

/// False once the bytes show another protocol than Modbus.
bool may_begin_tcp_frame(ByteView bytes);

// Both need a header and a function, and ignore the transaction id. A partial match has its length too.

/// Looks for the reply of a device to `request`. Where the request settles its length, the header's is ignored.
Match match_tcp_reply(ByteView bytes, const Dialect& dialect, ByteView request);
/// Looks for anybody's reply of a standard function, whose header has the right length.
Match match_any_tcp(ByteView bytes);

/// The exception that a whole reply carries, if it is one.
std::optional<Exception> exception_in_tcp_frame(ByteView frame);

}  // namespace rtugate
