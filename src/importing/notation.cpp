#include "importing/notation.h"

#include <fmt/core.h>

#include <cmath>
#include <set>

#include "importing/cells/names.h"
#include "importing/cells/numbers.h"
#include "importing/cells/spellings.h"
#include "importing/column_cells.h"

namespace rtugate {
namespace {

class NotationLearner {
 public:
  NotationLearner(Columns& columns, std::span<const Row> rows, const ImportSettings& settings, Strings& questions)
      : columns_(columns), rows_(rows), settings_(settings), questions_(questions) {}

  void learn(bool has_commas_between_cells) {
    find_decimal_mark(has_commas_between_cells);
    columns_.has_hex_addresses =
        settings_.is_hex.value_or(says_hex(columns_.headings[columns_.places.at(Role::address)]));
    if (columns_.is_own_map) return;
    const ColumnCells bits = cells_of(Role::bit);
    columns_.counts_bits_from_one = bits.any([](std::string_view cell) { return cell == "16"; }) &&
                                    !bits.any([](std::string_view cell) { return cell.starts_with('0'); });
    const std::string access =
        columns_.has(Role::access) ? key_of(columns_.headings[columns_.places.at(Role::access)]) : "";
    if (is_among(access, "readonly isreadonly")) columns_.yes_is_writable = false;
    if (is_among(access, "writable writeable iswritable write w canwrite writeaccess schreibbar schreiben"))
      columns_.yes_is_writable = true;
    columns_.functions_tell_access = cells_of(Role::function).any([](std::string_view cell) {
      return names_a_write(cell) && words_of(cell).size() > 1;
    });
    question_base();
    question_start();
    question_offset();
    for (const Role role : {Role::scale, Role::gain}) {
      if (columns_.has(role) && !settings_.columns.contains(role)) find_direction(role);
    }
  }

 private:
  ColumnCells cells_of(Role role) const { return {rows_, columns_.has(role) ? columns_.places.at(role) : SIZE_MAX}; }

  void find_decimal_mark(bool has_commas_between_cells) {
    std::set<char> marks;
    for (const Row& row : rows_) {
      for (const Role role : {Role::scale, Role::divisor, Role::gain, Role::offset, Role::minimum, Role::maximum}) {
        if (const auto mark = evident_decimal_mark(columns_.cell(row, role))) marks.insert(*mark);
      }
    }
    if (marks.empty() && has_commas_between_cells) marks.insert('.');
    if (marks.size() == 1) columns_.decimal_mark = *marks.begin();
  }

  void question_base() {
    if (settings_.is_hex || !settings_.numbering || settings_.numbering == Numbering::reference ||
        columns_.has_hex_addresses || columns_.heading_says(Role::address, "dec"))
      return;
    // The mark is easily forgotten on some, as in 2100H and 2101.
    const bool marks_some = cells_of(Role::address).any([](std::string_view cell) {
      return cell.size() >= 3 && !whole_number_in(cell) && may_be_address(cell) &&
             key_of(cell).find_first_of("hx") != std::string::npos;
    });
    const auto row = std::ranges::find_if(rows_, [&](const Row& each) {
      const std::string_view address = columns_.cell(each, Role::address);
      const bool lacks_mark = marks_some && whole_number_in(address) && address.size() >= 2 && address.size() <= 4;
      return each.filled() > 1 && !address.empty() && (lacks_mark || may_be_unmarked_hex(address));
    });
    if (row == rows_.end()) return;
    questions_.push_back(
        fmt::format("the addresses may be hex, as {} on line {} suggests; add --base hex or --base decimal",
                    cited(columns_.cell(*row, Role::address)), row->line));
  }

  void question_start() {
    if (settings_.start || settings_.columns.contains(Role::address) ||
        !(columns_.heading_says(Role::address, "offset") || columns_.heading_says(Role::address, "relativ")))
      return;
    questions_.push_back(fmt::format(
        "{} may count from the start of a block; add --start ADDRESS with that start as it is on the wire, or --start "
        "0 if these are whole addresses",
        columns_.label(Role::address)));
  }

  void question_offset() {
    if (settings_.columns.contains(Role::offset) ||
        !cells_of(Role::offset).any([](std::string_view cell) { return cell != "0"; }))
      return;
    for (const Role role : {Role::scale, Role::divisor}) {
      if (columns_.has(role) && columns_.places.at(role) + 1 == columns_.places.at(Role::offset)) return;
    }
    questions_.push_back(fmt::format(
        "{0} may be part of the address or of the value; add --column offset={0} if it is added to the value, or "
        "--column offset=none",
        columns_.label(Role::offset)));
  }

  struct Evidence {
    /// Rows whose minimum and maximum show it.
    int multiply = 0, divide = 0;
    int above_one = 0, below_one = 0;
    bool has_negative_or_name = false, are_small_and_whole = true;
  };

  Evidence evidence_on(Role role) const {
    Evidence found;
    for (const Row& row : rows_) {
      const std::string_view cell = columns_.cell(row, role);
      if (cell.empty() || row.filled() < 2) continue;
      const auto number = number_in(cell, columns_.decimal_mark);
      // "1/10" and "x0.1" say themselves what to do.
      if (!number) {
        found.has_negative_or_name |= may_name_point(cell);
        continue;
      }
      const double size = std::abs(*number);
      found.has_negative_or_name |= *number < 0;
      found.are_small_and_whole &= size < 10 && size == std::round(size);
      found.above_one += size > 1 ? 1 : 0;
      found.below_one += size > 0 && size < 1 ? 1 : 0;
      const auto limits = columns_.limits(row);
      const ListedType type = type_named(columns_.cell(row, Role::type));
      const auto span = limits && type.is_known() ? limits->scale_of_full_span(type.choices[0]) : std::nullopt;
      found.multiply += span && nearly_equal(*span, size) ? 1 : 0;
      found.divide += span && nearly_equal(*span * size, 1) ? 1 : 0;
    }
    return found;
  }

  // A register seldom counts in tens, and often in tenths. So a column of mostly 10 and 100 is likely to divide.
  void find_direction(Role role) {
    const Evidence found = evidence_on(role);
    columns_.may_hold_exponents = role == Role::scale && found.has_negative_or_name && found.are_small_and_whole;
    const bool is_plain = columns_.heading_says(role, "multipl") || columns_.heading_says(role, "resolution");
    const bool seems_to_multiply = role == Role::scale && (is_plain || found.above_one <= found.below_one);
    if (columns_.may_hold_exponents || (found.divide == 0 && seems_to_multiply)) return;
    const Role shown = found.divide > found.multiply ? Role::divisor : Role::scale;
    const bool is_shown = std::max(found.divide, found.multiply) > 4 * std::min(found.divide, found.multiply);
    if (is_shown && shown == role) return;
    if (is_shown && !columns_.has(shown)) return columns_.recast(role, shown);
    if (!cells_of(role).any([](std::string_view cell) { return cell != "1"; })) return;
    questions_.push_back(fmt::format(
        "some makers multiply the register by {0} and others divide by it; look in the manual, and add --column "
        "scale={0} or --column divisor={0}{1}",
        columns_.label(role),
        found.are_small_and_whole ? ", or for powers of ten --column exponent=" + columns_.label(role) : ""));
  }

  Columns& columns_;
  std::span<const Row> rows_;
  const ImportSettings& settings_;
  Strings& questions_;
};

}  // namespace

void learn_notation(Columns& columns, std::span<const Row> rows, bool has_commas_between_cells,
                    const ImportSettings& settings, Strings& questions) {
  NotationLearner{columns, rows, settings, questions}.learn(has_commas_between_cells);
}

}  // namespace rtugate
