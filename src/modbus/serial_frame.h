#pragma once

#include "modbus/ascii.h"
#include "modbus/rtu.h"

namespace rtugate {

/// The exception that a sound RTU or ASCII frame carries, if it is one.
inline std::optional<Exception> exception_in_frame(ByteView frame) {
  const auto ascii = frame.size() > 2 + kRtuOverhead ? parse_ascii_frame(frame) : std::nullopt;
  if (!ascii && frame.size() != 2 + kRtuOverhead) return std::nullopt;
  const ByteView pdu = ascii ? ByteView{ascii->pdu} : rtu_pdu(frame);
  return pdu.size() == 2 && is_exception(pdu) ? std::optional{exception_in(pdu)} : std::nullopt;
}

}  // namespace rtugate
