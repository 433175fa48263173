#pragma once

#include <map>
#include <optional>
#include <string_view>

#include "importing/cells/limits.h"
#include "importing/settings.h"
#include "importing/sheet.h"

namespace rtugate {

/// Where the rows under one row of headings keep what, and how they write it.
struct Columns {
  /// Empty ones for a list that has none.
  Strings headings;
  std::map<Role, std::size_t> places;
  /// Where a row's name is looked for, in this order.
  std::vector<std::size_t> name_places;
  /// A column of names that repeat, such as those of the parts of a plant.
  std::optional<std::size_t> section_place;
  /// Written by `rtugate map`, so that nothing about it is in doubt.
  bool is_own_map = false;
  bool has_hex_addresses = false;
  bool counts_bits_from_one = false;
  std::optional<char> decimal_mark;
  /// What "yes" means in the column for the access, if its heading tells.
  std::optional<bool> yes_is_writable;
  /// The column of functions has those that write, so a row without one cannot be written.
  bool functions_tell_access = false;
  /// The numbers in the column for the scale may be powers of ten.
  bool may_hold_exponents = false;
  /// Of `INT` and `UINT`.
  std::optional<int> registers_of_int;
  /// The 6 in `string[6]` counts registers, and not characters.
  bool strings_count_registers = false;

  /// Empty if there is no such column, or the cell says nothing.
  std::string_view cell(const Row& row, Role role) const;
  std::optional<ListedLimits> limits(const Row& row) const;
  bool has(Role role) const { return places.contains(role); }
  bool is_used(std::size_t place) const;
  bool heading_says(Role role, const char* word) const;
  /// As the user names it in an option: the heading in quotes, or its number.
  std::string label(std::size_t place) const;
  std::string label(Role role) const { return label(places.at(role)); }
  /// Gives a column another role.
  void recast(Role from, Role to);
};

}  // namespace rtugate
