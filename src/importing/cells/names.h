#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "base/text.h"

namespace rtugate {

/// `Energy, total` as `energy_total`. Empty if the text has no letter or digit. All text here is valid UTF-8.
std::string point_name_of(std::string_view text);
/// The parts of such a name.
Strings words_of(std::string_view text);
/// Only the letters and digits, in lower case, so that spellings can be compared.
std::string key_of(std::string_view text);
/// Whether `key` is one of the words in `list`, which has blanks between them.
bool is_among(std::string_view key, std::string_view list);
/// Empty, or only a dash or "n/a".
bool says_nothing(std::string_view cell);
/// A cell in quotes for a message, never cut inside a character.
std::string cited(std::string_view cell);

}  // namespace rtugate
