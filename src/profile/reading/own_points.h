#pragma once

#include <memory>

#include "profile/profile.h"
#include "yaml/value.h"

namespace rtugate {

/// Reads a device's `points`, `word_order` and `numbering`, and returns its profile with those points added. `profile`
/// may be null, and so is the result if there is neither.
std::shared_ptr<const Profile> with_own_points(Section& device, std::shared_ptr<const Profile> profile);

}  // namespace rtugate
