#include "importing/column_cells.h"

#include <cmath>
#include <set>

#include "importing/cells/names.h"
#include "importing/cells/numbers.h"
#include "importing/cells/spellings.h"

namespace rtugate {
namespace {

bool is_type_word(std::string_view cell) { return type_named(cell).is_known() && !table_named(cell); }
bool is_table_word(std::string_view cell) { return table_named(cell).has_value(); }
bool is_access_word(std::string_view cell) { return access_named(cell).has_value(); }
bool is_scaling_format(std::string_view cell) { return key_of(cell).starts_with("fix") && decimals_of_format(cell); }
bool starts_with_digit(std::string_view cell) { return is_digit(cell[0]); }

bool is_power_of_ten(std::string_view cell) {
  const auto factor = factor_in(cell, '.');
  return factor && *factor > 0 && std::abs(std::remainder(std::log10(*factor), 1)) < 1e-9;
}

}  // namespace

ColumnCells::ColumnCells(std::span<const Row> rows, std::size_t place) {
  for (const Row& row : rows) {
    if (const std::string_view cell = row.value(place); !cell.empty() && row.filled() > 1) cells_.push_back(cell);
  }
}

bool ColumnCells::fit(Role role) const {
  switch (role) {
    case Role::address:
    case Role::end:
      return most(may_be_address);
    case Role::name:
      return 2 * std::set(cells_.begin(), cells_.end()).size() > cells_.size();
    case Role::type:
      return any(is_type_word);
    case Role::table:
      return most(is_table_word);
    case Role::function:
      return most([](std::string_view cell) { return !tables_of_functions(cell).empty(); });
    case Role::access:
      return is_empty() || most([](std::string_view cell) { return is_access_word(cell) || flag_in(cell); });
    case Role::registers:
    case Role::bytes:
    case Role::size:
    case Role::device:
      return most(starts_with_digit);
    case Role::word_order:
      return most([](std::string_view cell) { return word_order_named(cell).has_value(); });
    default:
      return !is_empty();
  }
}

std::optional<Role> ColumnCells::evident_role() const {
  if (any(is_scaling_format)) return Role::format;
  if (most(is_type_word)) return Role::type;
  // A single letter can mean anything.
  if (most([](std::string_view cell) { return cell.size() > 1 && is_table_word(cell); })) return Role::table;
  if (most(is_access_word)) return Role::access;
  if (fit(Role::word_order)) return Role::word_order;
  const bool scales =
      most(is_power_of_ten) && any([](std::string_view cell) { return cell != "1" && is_power_of_ten(cell); });
  return scales ? std::optional{Role::gain} : std::nullopt;
}

}  // namespace rtugate
