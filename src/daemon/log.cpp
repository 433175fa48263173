#include "daemon/log.h"

#include <fmt/core.h>
#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>
#include <sys/stat.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>

namespace rtugate {
namespace {

// The variable is inherited, so it counts only if it describes our own standard error.
bool logs_to_journal() {
  const char* stream = std::getenv("JOURNAL_STREAM");
  struct stat status {};
  return stream != nullptr && ::fstat(STDERR_FILENO, &status) == 0 &&
         stream == fmt::format("{}:{}", status.st_dev, status.st_ino);
}

spdlog::logger& logger() {
  static spdlog::logger instance{"rtugate", std::make_shared<spdlog::sinks::stderr_sink_mt>()};
  return instance;
}

}  // namespace

void start_logging(bool only_warnings) {
  std::signal(SIGPIPE, SIG_IGN);  // A log reader that goes away must not take the gateway with it.
  logger().set_pattern(logs_to_journal() ? "%v" : "%Y-%m-%d %H:%M:%S.%e %l: %v");
  logger().set_level(only_warnings ? spdlog::level::warn : spdlog::level::info);
}

void log(Notice::Level level, const std::string& text) {
  static const bool with_priority = logs_to_journal();
  const auto write = [&](spdlog::level::level_enum severity, const char* priority) {
    const std::string line = with_priority ? priority + text : text;
    logger().log(severity, spdlog::string_view_t{line});
  };
  switch (level) {
    case Notice::Level::info:
      return write(spdlog::level::info, "<6>");
    case Notice::Level::warning:
      return write(spdlog::level::warn, "<4>");
    case Notice::Level::error:
      return write(spdlog::level::err, "<3>");
  }
}

}  // namespace rtugate
