#pragma once

#include <string>

#include "status/traffic_log.h"

namespace rtugate {

/// Such as `request`, `reply` or `stray`.
std::string kind_name(const LoggedFrame& frame);

/// What a frame says, such as `@1 read holding 0-9`. A text frame says itself.
std::string meaning_of(const LoggedFrame& frame);

/// The frame as Modbus RTU, if it is Modbus at all.
std::optional<Bytes> as_rtu(const LoggedFrame& frame);

}  // namespace rtugate
