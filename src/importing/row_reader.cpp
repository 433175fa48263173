#include "importing/row_reader.h"

#include <fmt/core.h>

#include "importing/cells/names.h"
#include "importing/cells/spellings.h"
#include "importing/row_layout.h"
#include "importing/row_scale.h"

namespace rtugate {
namespace {

// Nothing if the list has no column for it.
Result<std::optional<ListedAccess>> access_in(const Row& row, const Columns& columns) {
  const std::string_view text = columns.cell(row, Role::access);
  if (const std::string_view functions = columns.cell(row, Role::function);
      text.empty() && !functions.empty() && columns.functions_tell_access)
    return std::optional{ListedAccess{.writable = names_a_write(functions)}};
  // Lists often mark only what can be written.
  if (text.empty() && columns.has(Role::access))
    return std::optional{ListedAccess{.writable = columns.yes_is_writable == false}};
  if (text.empty() || access_named(text)) return access_named(text);
  if (const auto flag = flag_in(text); flag && columns.yes_is_writable)
    return std::optional{ListedAccess{.writable = flag == columns.yes_is_writable}};
  return Failure{fmt::format("the access {} is unknown; write R, W or RW", cited(text))};
}

std::optional<Failure> apply_access(const std::optional<ListedAccess>& access, ListedPoint& listed) {
  Point& point = listed.point;
  point.writable = is_writable(point.table) && point.encoding.bit_count == 0;
  if (!access) return std::nullopt;
  if (access->writable && !is_writable(point.table))
    return Failure{fmt::format("the table {} cannot be written, but its access says so", to_string(point.table))};
  if (access->writable && !point.writable) {
    listed.warnings.emplace_back("a part of a register can only be read, so this point is read-only");
    return std::nullopt;
  }
  point.readable = access->readable;
  point.writable = access->writable;
  return std::nullopt;
}

}  // namespace

Result<ListedPoint> read_row(const Entry& entry, const Columns& columns, const ImportSettings& settings) {
  const Row& row = *entry.row;
  for (std::size_t n = columns.headings.size(); n < row.cells.size(); ++n) {
    if (!row.cells[n].empty())
      return Failure{"it has more cells than there are headings; put quotes around a cell that holds a separator"};
  }
  ListedPoint listed{.line = row.line, .section = point_name_of(entry.section)};
  Point& point = listed.point;
  point.name = point_name_of(entry.name);
  point.description = columns.cell(row, Role::description);
  // A dash says that the maker has no name for it. An empty cell may belong to another row.
  if (point.name.empty() && row.text(columns.places.at(Role::name)).empty())
    return Failure{"it has no name; give it one with a letter or digit"};
  const auto access = access_in(row, columns);
  if (!access) return access.failure();
  const bool is_read_only = access->has_value() && !access->value().writable;
  if (auto failure = read_layout(entry, columns, is_read_only, settings, listed)) return *failure;
  if (auto failure = apply_access(*access, listed)) return *failure;
  if (is_read_only && is_writable(point.table) && columns.cell(row, Role::access).empty() &&
      !columns.functions_tell_access)
    listed.warnings.emplace_back("its access is empty, and was taken as read-only");
  if (auto failure = read_scale(row, columns, settings, listed)) return *failure;
  if (point.name.empty()) point.name = fmt::format("{}_{}", to_string(point.table), point.address);
  return listed;
}

}  // namespace rtugate
