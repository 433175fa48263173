#pragma once

#include "profile/profile.h"
#include "yaml/source.h"

namespace rtugate {

/// Reads a profile under every choice of its options, and runs its examples through the real driver.
/// Returns how many passed; those that did not are among the problems.
int check_profile(const Source& source, Problems& problems);

/// With the first choice of each option. Null if it is broken.
std::shared_ptr<const Profile> default_profile(const Source& source);

}  // namespace rtugate
