#pragma once

#include "line/setup.h"
#include "transport/setup.h"

namespace rtugate {

/// A line's logic, and the way to its devices.
struct LineConfig {
  LineSetup setup;
  PortSetup port;
  /// It has neither `units` nor `devices`. Its devices are 1 to 247, and yield to other lines' claims.
  bool takes_the_rest = false;
};

}  // namespace rtugate
