#pragma once

#include "base/text.h"

namespace rtugate {

/// Rows of equal length, in aligned columns. Control characters are spelled out, so that a cell cannot drive the
/// terminal.
std::string as_table(std::vector<Strings> rows);

}  // namespace rtugate
