#pragma once

#include <functional>
#include <nlohmann/json.hpp>
#include <string>

#include "cli/support/modbus_client.h"
#include "cli/support/register_selection.h"

// What `read`, `write` and `find` share.

namespace rtugate {

using Printed = nlohmann::ordered_json;

void print_json(const Printed& json);
/// Reports a failed request, with a hint that fits its exception.
Exit report_failure(const Selection& selection, const ModbusClient& client, const std::string& error, bool was_write);
Exit report_wrong_line(Unit unit, const std::string& line);

/// Works out what the arguments select, connects to the gateway and runs `access`. `misuse_of` says what is wrong with
/// the selection, if anything.
Exit with_gateway(const std::string& config_path, const AccessOptions& options,
                  const std::function<std::string(const Selection&)>& misuse_of,
                  const std::function<Exit(ModbusClient&, const Selection&, const AccessOptions&)>& access);

}  // namespace rtugate
