#pragma once

#include "simulator/instrument.h"

namespace rtugate::simulator {

/// A TAIE FY in its own protocol. It answers no write, and keeps its set value within 0 to 400.0.
Responder taie_controller(Address address);

/// A Shimaden FP93 in its own protocol, with the factory's framing.
Responder shimaden_controller(Address address);

/// A Conotec DSFOX-CL30, in float mode until holding register 0 is set to 1.
Responder conotec_controller(Address address);

}  // namespace rtugate::simulator
