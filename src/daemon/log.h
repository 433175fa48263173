#pragma once

#include <string>

#include "line/notices.h"

namespace rtugate {

/// Logs to standard error, with journal priorities in place of times when that leads to the journal.
void start_logging(bool only_warnings = false);

void log(Notice::Level level, const std::string& text);
inline void log_info(const std::string& text) { log(Notice::Level::info, text); }
inline void log_error(const std::string& text) { log(Notice::Level::error, text); }

}  // namespace rtugate
