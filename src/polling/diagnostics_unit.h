#pragma once

#include <functional>

#include "line/counters.h"
#include "polling/settings.h"

namespace rtugate {

/// Answers a request to the diagnostics unit. It asks for the status only of the lines that the request touches.
Pdu answer_diagnostics(ByteView request, const PollingSettings& settings,
                       const std::function<LineStatus(std::size_t line)>& status_of, Duration uptime, Time now);

/// Its registers for the lines and the listed devices, for the register map.
std::vector<Point> diagnostics_points(const PollingSettings& settings);

}  // namespace rtugate
