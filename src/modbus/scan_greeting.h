#pragma once

#include "modbus/pdu.h"

// How `rtugate scan` makes itself known to the gateway, which then puts each of its requests to the device.

namespace rtugate {

inline constexpr Unit kGreetingUnit{255};

/// Tells a scan that the gateway itself refused the request, which says nothing about the device.
inline constexpr Exception kNotAsked{0x07};

/// Function 08 with sub-function 00, which changes nothing in a device that it might reach.
inline Pdu loopback_pdu(std::string_view data) {
  Pdu pdu{function::diagnostics, 0, 0};
  append(pdu, bytes_of(data));
  return pdu;
}

inline Pdu scan_greeting() { return loopback_pdu("rtugate scan"); }
/// Anything else would return the greeting unchanged, or an exception.
inline Pdu scan_welcome() { return loopback_pdu("rtugate asks every unit"); }

}  // namespace rtugate
