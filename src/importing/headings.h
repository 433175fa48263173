#pragma once

#include <map>
#include <vector>

#include "importing/settings.h"
#include "importing/sheet.h"

namespace rtugate {

/// The roles that the user can give to a column, in the order of `Role`.
Strings role_names();

/// For each role the columns whose headings claim it, from the left.
using Claims = std::map<Role, std::vector<std::size_t>>;
Claims claims_of(const Strings& headings, const ImportSettings& settings);

/// Whether they are those of `rtugate map --format csv`.
bool are_own_headings(const Strings& headings);

/// How many roles the row names as a row of headings; 0 unless the address and the name are among them.
std::size_t known_headings(const Row& row, const ImportSettings& settings);

}  // namespace rtugate
