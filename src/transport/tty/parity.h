#pragma once

#include <span>

#include "base/bytes.h"
#include "base/serial_settings.h"

namespace rtugate {

/// On the wire, 7 data bits with parity are the same as 8 without. So the gateway can make and check the bit itself.
inline bool parity_fits_in_byte(const CharacterFormat& format) {
  return format.data_bits == 7 && format.parity != Parity::none;
}

Bytes with_parity_bits(ByteView characters, Parity parity);

/// A character with bad parity becomes NUL, as it does in the kernel.
void check_parity_bits(std::span<std::uint8_t> bytes, Parity parity);

}  // namespace rtugate
