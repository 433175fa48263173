#include <fmt/core.h>

#include "cli/commands.h"
#include "cli/support/table.h"
#include "drivers/protocols.h"
#include "profile/reading/profile_library.h"

namespace rtugate {

Exit profiles_command(const std::string& name) {
  if (!name.empty()) {
    const auto source = find_profile(name, "");
    if (!source) return report(Exit::usage, fmt::format("{}: {}", name, source.error()));
    fmt::print("{}", source->bytes);
    return Exit::success;
  }
  std::vector<Strings> rows = {{"name", "protocol", "points", "instrument"}};
  Problems problems;
  Origin origin{"", problems};
  ProfileLibrary library{origin, protocol_names()};
  for (const std::string& each : builtin_profile_names()) {
    const auto profile = library.load(each, {nullptr, {}, "", origin}, {}).profile;
    if (!profile) return report(Exit::failure, problems.text());
    rows.push_back({each, profile->protocol, std::to_string(profile->points.size()), profile->description});
  }
  fmt::print("{}\nTo adjust one: rtugate profiles NAME > mine.yaml\n", as_table(rows));
  return Exit::success;
}

}  // namespace rtugate
