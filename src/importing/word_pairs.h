#pragma once

#include "importing/entries.h"

namespace rtugate {

/// Makes one entry of two rows that are the high and the low word of one number. Where they may as well be a high and a
/// low limit, the user must say, and that goes to `questions`.
void join_word_pairs(std::vector<Entry>& entries, const Columns& columns, const ImportSettings& settings,
                     Remarks& remarks, Strings& questions);

}  // namespace rtugate
