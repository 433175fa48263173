#pragma once

#include <map>
#include <vector>

#include "importing/settings.h"
#include "importing/sheet.h"

namespace rtugate {

/// The roles that the user can give to a column, in the order of `Role`.
Strings role_names();

/// What a heading says of its column.
struct Claim {
  enum class Ground {
    /// One of its words, or the cells below it.
    hint,
    usual_heading,
    user,
  };

  Role role;
  Ground ground;
};

/// One for each heading.
std::vector<std::optional<Claim>> claims_of(const Strings& headings, const ImportSettings& settings);
/// The column that the user means by a heading or a number.
std::optional<std::size_t> place_named(const Strings& headings, const std::string& name);

/// Whether they are those of `rtugate map --format csv`.
bool are_own_headings(const Strings& headings);

/// The headings of both rows, if `below` goes on with them, as "Hex" and "Dec" do under "Address".
std::optional<Strings> with_second_row(const Strings& headings, const Row& below);

/// How many roles the row names as a row of headings; 0 unless the address and a name are among them.
std::size_t known_headings(const Row& row, const ImportSettings& settings);
/// Whether the user has given the address's column by number, and this row has an address there.
bool fits_numbered_columns(const Row& row, const ImportSettings& settings);

}  // namespace rtugate
