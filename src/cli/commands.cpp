#include "cli/commands.h"

#include <fmt/core.h>

namespace rtugate {

std::optional<Config> load_or_report(const std::string& path, bool with_warnings) {
  Problems problems;
  auto config = load_config(path, problems);
  if (with_warnings || !config) fmt::print(stderr, "{}", problems.text());
  return config;
}

Exit report(Exit code, const std::string& message) {
  fmt::print(stderr, "rtugate: {}\n", message);
  return code;
}

}  // namespace rtugate
