#include "cli/commands.h"

#include <fmt/core.h>

namespace rtugate {

std::optional<Config> load_or_report(const std::string& path) {
  Problems problems;
  auto config = load_config(path, problems);
  fmt::print(stderr, "{}", problems.text());
  return config;
}

Exit report(Exit code, const std::string& message) {
  fmt::print(stderr, "rtugate: {}\n", message);
  return code;
}

}  // namespace rtugate
