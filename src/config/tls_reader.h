#pragma once

#include <optional>
#include <string>

#include "config/config.h"
#include "yaml/value.h"

namespace rtugate {

/// Reads a listener's `tls`, without opening its files.
std::optional<TlsSettings> read_tls(const Value& value);

/// Opens and checks the files of every TLS listener, which the gateway needs before it can run. This is a step of its
/// own, so that a user who may not read the key can still use the other commands. False if `problems` gained an error.
bool open_tls_files(Config& config, const std::string& config_path, Problems& problems);

}  // namespace rtugate
