#pragma once

#include "profile/template.h"
#include "yaml/value.h"

namespace rtugate {

/// A profile's `records`. Null if it has none.
std::shared_ptr<const Records> read_records(const Value& value);

}  // namespace rtugate
