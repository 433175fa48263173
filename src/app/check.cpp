#include <fmt/core.h>

#include "app/commands.h"

namespace rtugate {

Exit check_command(const std::string& config_path) {
  const auto config = load_or_report(config_path);
  if (!config) return Exit::usage;
  for (const LineConfig& line : config->lines) {
    fmt::print("line {}: {} at {}, {}\n", line.setup.name, line.port.path, to_string(line.setup.serial),
               line.takes_the_rest ? "every unit that no other line claims"
                                   : fmt::format("units: {}", line.setup.devices.size()));
  }
  fmt::print("{} is valid\n", config_path);
  return Exit::success;
}

}  // namespace rtugate
