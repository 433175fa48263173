#include <fmt/core.h>

#include "cli/commands.h"
#include "cli/support/register_map.h"

namespace rtugate {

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
