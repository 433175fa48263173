#pragma once

#include <functional>

#include "profile/profile.h"

namespace rtugate {

/// Whether every address of `range` is a readable point or reserved.
bool can_read(const Profile& profile, const Range& range);
bool is_reserved(const Profile& profile, Table table, int address);

/// The answer to reading `range`, or exception 04 if `words_of` has nothing for one of its points.
Pdu answer_from(const Profile& profile, const Range& range,
                const std::function<std::optional<Words>(const Point&)>& words_of);

}  // namespace rtugate
