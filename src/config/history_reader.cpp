#include "config/history_reader.h"

#include <filesystem>

#include "profile/reading/common_keys.h"

namespace rtugate {

std::optional<HistorySettings> read_history(const Value& value, const std::string& config_file) {
  if (!value) return std::nullopt;
  Section keys{value, "\"history\""};
  HistorySettings settings;
  if (const auto file = read_name(keys.require("file", "\"file: /var/lib/rtugate/history.db\""))) {
    std::error_code ignored;
    settings.file = std::filesystem::absolute(std::filesystem::path{config_file}.parent_path() / *file, ignored);
  }
  if (const auto text = keys["keep"].text()) {
    settings.keep = parse_age(*text).value_or(0s);
    if (settings.keep < 1s) keys["keep"].reject("write how long to keep events, as in 90d or 12h");
  }
  if (const auto text = keys["max_size"].text()) {
    settings.max_size = parse_size(*text).value_or(0);
    if (settings.max_size < 1'000'000) keys["max_size"].reject("write a size of at least 1MiB, as in 64MiB");
  }
  return settings;
}

}  // namespace rtugate
