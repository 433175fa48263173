#include <fmt/core.h>

#include "cli/commands.h"
#include "cli/support/register_map.h"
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
  ProfileShelf shelf{origin, protocol_names()};
  for (const std::string& each : builtin_profile_names()) {
    const auto profile = shelf.load(each, {nullptr, {}, "", origin}, {}).profile;
    if (!profile) return report(Exit::failure, problems.text());
    rows.push_back({each, profile->protocol, std::to_string(profile->points.size()), profile->description});
  }
  fmt::print("{}\nTo adjust one: rtugate profiles NAME > mine.yaml\n", as_table(rows));
  return Exit::success;
}

Exit map_command(const std::string& config_path, const std::string& format) {
  const auto config = load_or_report(config_path);
  if (!config) return Exit::usage;
  const std::vector<MapRow> rows = register_map(*config);
  if (format == "table") {
    fmt::print("{}", map_as_table(rows));
  } else {
    fmt::print("{}", format == "csv" ? map_as_csv(rows) : map_as_json(rows));
  }
  return Exit::success;
}

}  // namespace rtugate
