#pragma once

#include "profile/flags.h"

// Between the fields of a frame and the registers of one point.

namespace rtugate {

/// Nothing if a field is missing, empty, unmapped or too large, or if the frame says that the value is not valid.
std::optional<Words> words_from(const Point& point, const Readings& readings);
/// What `words_of` gives for the point, if its flags let that count.
std::optional<Words> unless_flagged(const Point& point, const Profile& profile, const WordsOf& words_of);

/// Whether `readings` show the value that was written.
bool shows_written(const Point& point, const Readings& readings, const Words& written);
/// The same for the field that a write's reply repeats.
bool echoes_written(const Point& point, const Reading& echo, const Words& written);

/// What to put into a write command's field. Nothing if the point does not allow the value.
std::optional<Spelling> spelling_of(const Point& point, const Words& words);

}  // namespace rtugate
