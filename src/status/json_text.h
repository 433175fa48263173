#pragma once

#include <nlohmann/json.hpp>
#include <string>

namespace rtugate {

/// On one line. Bytes that are not UTF-8, as a device or a client may send them, are replaced.
inline std::string json_text(const nlohmann::ordered_json& json) {
  return json.dump(-1, ' ', false, nlohmann::ordered_json::error_handler_t::replace);
}

}  // namespace rtugate
