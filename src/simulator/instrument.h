#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "base/serial_settings.h"
#include "modbus/pdu.h"

// The simulated instruments follow the makers' manuals and never the profiles, so that one mistake cannot pass
// on both sides of a test.

namespace rtugate::simulator {

/// What an instrument does with a frame: nothing if the frame is not (yet) a request to it, else the reply,
/// which may be empty.
using Reaction = std::optional<Bytes>;
using Responder = std::function<Reaction(ByteView frame, Time now)>;

struct Instrument {
  Responder respond;
  /// It hears nothing at another rate; 0 for any.
  int baud = 0;
  /// On top of the silent interval.
  Duration delay{};
};

/// An instrument that sends unasked.
struct Talker {
  std::function<Bytes(Time now)> frame;
  Duration period{};
};

/// Repeats the frames, of which there must be one at least, with a silence after each even if `period` is too short.
Talker in_turn(std::vector<Bytes> frames, Duration period, const SerialSettings& serial);

/// Swings between `middle - swing` and `middle + swing`.
double wave(Time now, double middle, double swing, Duration period);

}  // namespace rtugate::simulator
