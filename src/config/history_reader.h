#pragma once

#include "history/settings.h"
#include "yaml/value.h"

namespace rtugate {

/// A relative path starts at the folder of `config_file`.
std::optional<HistorySettings> read_history(const Value& value, const std::string& config_file);

}  // namespace rtugate
