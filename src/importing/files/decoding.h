#pragma once

#include <string>

#include "base/result.h"

namespace rtugate {

/// A file that a spreadsheet saved, as UTF-8 with LF endings.
Result<std::string> decode_list(const std::string& bytes, const std::string& encoding);

}  // namespace rtugate
