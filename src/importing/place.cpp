#include "importing/place.h"

#include <fmt/core.h>

#include "importing/cells/names.h"
#include "importing/cells/numbers.h"
#include "importing/cells/spellings.h"

namespace rtugate {
namespace {

// False if none is left.
bool narrow_tables(std::vector<Table>& possible, std::vector<Table> named) {
  if (!possible.empty()) std::erase_if(named, [&](Table table) { return std::ranges::count(possible, table) == 0; });
  possible = std::move(named);
  return !possible.empty();
}

Result<std::vector<Table>> tables_in(const Row& row, const Columns& columns) {
  std::vector<Table> possible;
  for (const Role role : {Role::table, Role::function}) {
    const std::string_view text = columns.cell(row, role);
    if (text.empty()) continue;
    if (role == Role::table && whole_number_in(text)) {
      return Failure{
          fmt::format("the table {} may be a function code or the first digit of 30001 or 40001; if it is a function "
                      "code, add --column function={}",
                      cited(text), columns.label(role))};
    }
    const auto named = table_named(text);
    std::vector<Table> tables = named ? std::vector{*named} : tables_of_functions(text);
    if (tables.empty()) {
      return Failure{
          fmt::format("{} names no one table; write holding, input, coil, discrete or a function code", cited(text))};
    }
    if (!narrow_tables(possible, std::move(tables))) return Failure{"its table and its function do not agree"};
  }
  return possible;
}

}  // namespace

Result<ListedAddress> wire_address(std::string_view cell, const Columns& columns, const ImportSettings& settings,
                                   bool may_be_coil) {
  auto address = address_in(cell, settings.numbering.value(), columns.has_hex_addresses, may_be_coil);
  if (address) address->first += settings.start.value_or(0);
  return address;
}

Result<Place> place_of(const Row& row, const Columns& columns, std::optional<Table> announced,
                       const ImportSettings& settings) {
  auto tables = tables_in(row, columns);
  if (!tables) return tables.failure();
  const bool is_coil =
      tables->empty() ? (announced ? announced : settings.bit_table) == Table::coil : tables->front() == Table::coil;
  std::string text{columns.cell(row, Role::address)};
  if (const std::string_view end = columns.cell(row, Role::end); !end.empty() && !text.empty())
    text.append("-").append(end);
  const auto address = wire_address(text, columns, settings, is_coil);
  if (!address) return address.failure();
  std::optional<Table> table = address->table;
  if (const std::string_view other = columns.cell(row, Role::reference); !other.empty()) {
    const auto reference = address_in(other, Numbering::reference, false, is_coil);
    if (!reference || reference->first + settings.start.value_or(0) != address->first) {
      return Failure{fmt::format("{} and {} are not the same register; check --numbering", cited(text), cited(other))};
    }
    table = reference->table;
  }
  if (table && !narrow_tables(*tables, {*table})) {
    return Failure{
        fmt::format("its number is in the table {}, but its table or function is another", to_string(*table))};
  }
  if (tables->empty() && announced) tables->push_back(*announced);
  return Place{std::move(*tables), address->first, address->count, address->bit};
}

}  // namespace rtugate
