#pragma once

#include <string>

#include "daemon/exit.h"

namespace rtugate {

/// Runs the gateway of that configuration until it is told to stop, and reloads it on SIGHUP.
Exit run_daemon(const std::string& config_path);

}  // namespace rtugate
