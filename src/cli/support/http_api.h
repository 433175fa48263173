#pragma once

#include <ctime>
#include <nlohmann/json.hpp>
#include <optional>
#include <string>

#include "cli/commands.h"

namespace rtugate {

using Fetched = nlohmann::ordered_json;

/// Where the running gateway serves HTTP. Reports it if that cannot be told.
std::optional<Endpoint> http_endpoint(const WatchOptions& options, const std::string& config_path);
Result<Fetched> fetch(const Endpoint& server, const std::string& target);
/// A text or a number, fit for a terminal.
std::string shown(const Fetched& value);
/// Of so many milliseconds since 1970.
std::tm local_time(std::int64_t milliseconds);
/// One frame of the traffic, on one line.
std::string frame_text(const Fetched& frame, bool with_bytes);

}  // namespace rtugate
