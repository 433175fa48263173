#pragma once

#include <optional>
#include <string>

#include "config/config.h"

namespace rtugate {

enum class Exit { success = 0, failure = 1, usage = 2 };

/// Prints the problems, if there are any.
std::optional<Config> load_or_report(const std::string& path);
/// Prints `rtugate: message`.
Exit report(Exit code, const std::string& message);

Exit run_command(const std::string& config_path);
Exit check_command(const std::string& config_path);

Exit check_profile_command(const std::string& name);
/// Lists the built-in profiles, or prints the one named.
Exit profiles_command(const std::string& name);
Exit map_command(const std::string& config_path, const std::string& format);

struct DemoOptions {
  std::string listen = "127.0.0.1:1502";
};
Exit demo_command(const DemoOptions& options);
/// With no folder, a fixed one among the temporary files.
Exit simulate_command(const std::string& chosen_folder);

}  // namespace rtugate
