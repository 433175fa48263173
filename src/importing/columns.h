#pragma once

#include <map>
#include <optional>
#include <span>
#include <string_view>

#include "base/result.h"
#include "importing/settings.h"
#include "importing/sheet.h"

namespace rtugate {

/// Where the rows under one row of headings keep what, and how they write it.
struct Columns {
  Strings headings;
  std::map<Role, std::size_t> places;
  /// Written by `rtugate map`, so that nothing about it is in doubt.
  bool is_own_map = false;
  bool has_hex_addresses = false;
  bool counts_bits_from_one = false;
  std::optional<char> decimal_mark;

  /// Empty if there is no such column.
  std::string_view cell(const Row& row, Role role) const;
  bool has(Role role) const { return places.contains(role); }
  Strings unused_headings() const;
};

/// Fails where the user has to choose. `rows` are those below the headings.
Result<Columns> find_columns(const Row& headings, std::span<const Row> rows, char separator,
                             const ImportSettings& settings);

}  // namespace rtugate
