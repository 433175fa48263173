#pragma once

#include "status/routes.h"

namespace rtugate {

HttpAnswer answer_history(std::string_view path, std::string_view query, const Watched& watched);

/// Such as `12 requests failed in 3 min`. Empty for something that happened once and took no time.
std::string extent_of(const Event& event);
/// With `with_frames`, a fault has those too.
std::string event_json(const Event& event, bool with_frames);

}  // namespace rtugate
