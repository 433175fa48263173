#pragma once

#include <bitset>

#include "base/timing.h"
#include "modbus/pdu.h"

namespace rtugate {

/// How one device's Modbus frames are made and judged.
struct Dialect {
  Address address{};
  bool strict = true;
  CrcOrder crc_order = CrcOrder::low_first;
  /// The addresses besides its own that its replies may carry.
  std::bitset<256> aliases;

  bool may_reply_from(std::uint8_t sender) const { return sender == number(address) || aliases[sender]; }
};

}  // namespace rtugate
