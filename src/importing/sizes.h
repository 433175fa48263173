#pragma once

#include "importing/entries.h"

namespace rtugate {

/// Finds out from the types and the distances what the list's sizes count, and how large its INT is.
void learn_sizes(Columns& columns, std::span<const Entry> entries);

}  // namespace rtugate
