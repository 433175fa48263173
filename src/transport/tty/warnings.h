#pragma once

#include <string>
#include <vector>

#include "line/counters.h"
#include "line/setup.h"
#include "transport/tty/port.h"

namespace rtugate {

/// What this port cannot do for this line, though the line runs.
std::vector<PortWarning> warnings_for(const Port& port, const LineSetup& line);

PortWarning shared_port_warning(const std::string& path);

}  // namespace rtugate
