#include "cli/commands.h"
#include "daemon/daemon.h"

namespace rtugate {

Exit run_command(const std::string& config_path) { return run_daemon(config_path); }

}  // namespace rtugate
