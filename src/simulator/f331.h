#pragma once

#include "simulator/instrument.h"

namespace rtugate::simulator {

struct F331Settings {
  /// Nothing on RS-232C.
  std::optional<int> id;
  bool ends_with_lf = false;
  /// In counts; by default a hopper that fills and empties.
  std::function<int(Time)> load = [](Time now) { return static_cast<int>(wave(now, 1000, 900, 30s)); };
};

/// A Unipulse F331 in mode 0, obeying UNI-Format commands.
Responder f331_commands(F331Settings settings);

/// The same in mode 1 or 2, sending as often as it does at that rate.
Talker f331_stream(F331Settings settings, int format, int baud);

}  // namespace rtugate::simulator
