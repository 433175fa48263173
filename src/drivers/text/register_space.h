#pragma once

#include <functional>

#include "profile/profile.h"

namespace rtugate {

/// Whether every address of `range` is a readable point or reserved.
bool can_read(const Profile& profile, const Range& range);
bool is_reserved(const Profile& profile, Table table, int address);

/// A point's registers from a reply's fields. Nothing if a field is missing, unmapped or too large.
std::optional<Words> words_from(const Point& point, const Readings& readings);

/// What to put into a write command's field. Nothing if the point does not allow the value.
std::optional<Spelling> spelling_of(const Point& point, const Words& words);

/// The answer to reading `range`, with each point's fields supplied by `readings_of`.
Pdu answer_from(const Profile& profile, const Range& range,
                const std::function<const Readings&(const Point&)>& readings_of);

}  // namespace rtugate
