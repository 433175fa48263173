#pragma once

#include "simulator/instrument.h"

namespace rtugate::simulator {

/// Answers a request's PDU.
using PduServer = std::function<Pdu(ByteView request, Time now)>;

Responder over_rtu(Address address, PduServer server);
Responder over_ascii(Address address, PduServer server);

/// Bits and registers, however they are kept.
struct Registers {
  /// Nothing for an address that does not exist.
  std::function<std::optional<std::uint16_t>(Table, int address, Time now)> read;
  /// Nothing if it was written.
  std::function<std::optional<Exception>(Table, int address, std::uint16_t value)> write;
};

/// Serves functions 01 to 06, 0F and 10.
PduServer serve(Registers registers);

/// 1000 holding registers and coils that keep what is written. Until then register N holds `base` + N and the
/// coils are off. Input register 0 swings around `base`, the others hold `base` + N; odd discrete inputs are on.
Registers plain_registers(int base);

}  // namespace rtugate::simulator
