#pragma once

#include "yaml/source.h"

namespace rtugate {

/// Reads a profile under every choice of its options, and runs its examples through the real driver.
/// Returns how many passed; those that did not are among the problems.
int check_profile(const Source& source, Problems& problems);

}  // namespace rtugate
