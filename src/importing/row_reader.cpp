#include "importing/row_reader.h"

#include <fmt/core.h>

#include <algorithm>

#include "importing/addresses.h"
#include "importing/names.h"
#include "importing/numbers.h"
#include "importing/row_scale.h"
#include "importing/spellings.h"

namespace rtugate {
namespace {

class RowReader {
 public:
  RowReader(const Row& row, const Columns& columns, std::optional<Table> table, const ImportSettings& settings)
      : row_(row), columns_(columns), fallback_table_(table), settings_(settings) {}

  Result<ListedPoint> read() {
    listed_.line = row_.line;
    for (const auto step : {&RowReader::read_texts, &RowReader::read_tables, &RowReader::read_address,
                            &RowReader::read_counts, &RowReader::read_type, &RowReader::read_bits,
                            &RowReader::check_size, &RowReader::read_word_order, &RowReader::read_access}) {
      if (const Fault fault = (this->*step)()) return *fault;
    }
    if (const Fault fault = read_scale(row_, columns_, settings_, point())) return *fault;
    return listed_;
  }

 private:
  using Fault = std::optional<Failure>;

  Point& point() { return listed_.point; }
  Encoding& encoding() { return listed_.point.encoding; }

  std::string_view cell(Role role) const {
    const std::string_view text = columns_.cell(row_, role);
    return says_nothing(text) ? std::string_view{} : text;
  }

  Fault read_texts() {
    for (std::size_t n = columns_.headings.size(); n < row_.cells.size(); ++n) {
      if (!row_.cells[n].empty())
        return Failure{"it has more cells than there are headings; put quotes around a cell that holds a separator"};
    }
    point().name = point_name_of(columns_.cell(row_, Role::name));
    point().description = columns_.cell(row_, Role::description);
    if (point().name.empty()) return Failure{"it has no name; give it one with a letter or digit"};
    return std::nullopt;
  }

  Fault read_tables() {
    for (const Role role : {Role::table, Role::function}) {
      const std::string_view text = cell(role);
      if (text.empty()) continue;
      if (role == Role::table && whole_number_in(text)) {
        return Failure{
            fmt::format("the table {} may be a function code or the first digit of 30001 or 40001; if it is "
                        "a function code, add --column function=HEADING",
                        cited(text))};
      }
      const auto named = table_named(text);
      std::vector<Table> tables = named ? std::vector{*named} : tables_of_functions(text);
      if (tables.empty()) {
        return Failure{
            fmt::format("{} names no one table; write holding, input, coil, discrete or a function code, "
                        "or add --column {}=none",
                        cited(text), role == Role::table ? "table" : "function")};
      }
      if (!narrow_tables(std::move(tables))) return Failure{"its table and its function do not agree"};
    }
    return std::nullopt;
  }

  bool narrow_tables(std::vector<Table> tables) {
    if (!tables_.empty())
      std::erase_if(tables, [&](Table table) { return std::count(tables_.begin(), tables_.end(), table) == 0; });
    tables_ = std::move(tables);
    return !tables_.empty();
  }

  Fault read_address() {
    const bool is_coil = (tables_.empty() ? fallback_table_ : tables_.front()) == Table::coil;
    const auto address = address_in(cell(Role::address), *settings_.numbering, columns_.has_hex_addresses, is_coil);
    if (!address) return address.failure();
    std::optional<Table> table = address->table;
    if (const std::string_view text = cell(Role::reference); !text.empty()) {
      const auto reference = address_in(text, Numbering::reference, false, is_coil);
      if (!reference || reference->first != address->first) {
        return Failure{
            fmt::format("{} and {} are not the same register; check --numbering, or choose with --column "
                        "address=HEADING",
                        cited(cell(Role::address)), cited(text))};
      }
      table = reference->table;
    }
    if (table && !narrow_tables({*table}))
      return Failure{
          fmt::format("its number is in the table {}, but its table or function is another", to_string(*table))};
    listed_.assumes_table = tables_.empty() && !fallback_table_;
    point().table = tables_.empty() ? fallback_table_.value_or(Table::holding) : tables_.front();
    point().address = address->first;
    registers_ = address->count;
    return std::nullopt;
  }

  Fault read_counts() {
    for (const Role role : {Role::registers, Role::bytes, Role::size}) {
      if (cell(role).empty()) continue;
      const std::size_t digits = std::min(cell(role).find_first_not_of("0123456789"), cell(role).size());
      const std::string_view measure = cell(role).substr(digits);
      const bool in_bytes = measure.empty() ? role == Role::bytes : is_among(key_of(measure), "byte bytes");
      const bool in_registers =
          measure.empty() ? role == Role::registers : is_among(key_of(measure), "word words register registers");
      const auto count = whole_number_in(in_bytes || in_registers ? cell(role).substr(0, digits) : cell(role));
      if (!count || *count < 1 || *count > UINT16_MAX)
        return Failure{fmt::format("the size {} is no number such as 2", cited(cell(role)))};
      if (!in_bytes && !in_registers) continue;
      const int registers = in_bytes ? (*count + 1) / 2 : *count;
      if (registers_.value_or(registers) != registers) return Failure{"its size does not agree with its addresses"};
      registers_ = registers;
    }
    return std::nullopt;
  }

  Fault read_type() {
    const std::string_view text = cell(Role::type);
    ListedType type = type_named(text);
    if (const auto told = settings_.types.find(key_of(text)); told != settings_.types.end())
      type.choices = {told->second};
    if (holds_bits(point().table)) {
      encoding().type = PointType::bit;
      if (text.empty() || type.choices == std::vector{PointType::bit}) return std::nullopt;
      return Failure{fmt::format("the table {} holds bits, but the type is {}", to_string(point().table), cited(text))};
    }
    if (text.empty() && type.choices.empty() && !cell(Role::bit).empty()) type.choices = {PointType::bit};
    if (type.choices.size() > 1)
      std::erase_if(type.choices, [&](PointType each) { return Encoding{each}.size() != registers_; });
    if (type.choices.empty() && text.empty())
      return Failure{"it has no type; give it one, or add --type uint16 or the like for all such rows"};
    if (type.choices.empty()) {
      return Failure{fmt::format(
          "the type {0} is unknown, or leaves size or sign open; say what it is with --type {0}=uint16 or the like",
          cited(text))};
    }
    encoding().type = type.choices.front();
    if (encoding().type != PointType::string) return std::nullopt;
    encoding().length = type.length > 0 ? type.length : 2 * registers_.value_or(0);
    if (encoding().length >= 1 && encoding().length <= 246) return std::nullopt;
    return Failure{
        "a string needs a length of 1 to 246 characters; write it as STRING(16), or name the column of "
        "sizes with --column registers=HEADING or --column bytes=HEADING"};
  }

  Fault read_bits() {
    const std::string_view text = cell(Role::bit);
    if (holds_bits(point().table))
      return text.empty() || text == "0" ? Fault{} : Failure{"a coil or discrete input has no numbered bits"};
    if (text.empty() && encoding().type != PointType::bit) return std::nullopt;
    if (text.empty()) {
      return Failure{
          "it is a bit, but not in the table coil or discrete; give it that table, or a number from 0 to "
          "15 in a column \"bit\", or the type uint16 if it fills the register"};
    }
    if (columns_.counts_bits_from_one) return Failure{"the list seems to count bits from 1 to 16; count them from 0"};
    const auto bits = address_in(text, Numbering::from_zero, false);
    const int count = bits ? whole_number_in(cell(Role::bit_count)).value_or(bits->count.value_or(1)) : 0;
    const bool is_plain = encoding().type == PointType::bit || encoding().type == PointType::uint16 ||
                          (encoding().type == PointType::int16 && count == 1);
    if (count < 1 || bits->first + count > 16 || !is_plain)
      return Failure{
          fmt::format("the bit {} is not 0 to 15, or a range such as 4-7, of one unsigned register", cited(text))};
    encoding() = {
        .type = count == 1 ? PointType::bit : PointType::uint16, .first_bit = bits->first, .bit_count = count};
    return std::nullopt;
  }

  Fault check_size() {
    const int size = encoding().size();
    const int vague = whole_number_in(cell(Role::size)).value_or(size);
    const bool fits_vaguely = vague == size || vague == 2 * size || vague == 16 * size || vague == encoding().length ||
                              vague == encoding().bit_count;
    if (columns_.is_own_map && size == 1 && encoding().type != PointType::string) {
      listed_.repeats = registers_.value_or(1);
    } else if (registers_.value_or(size) != size || !fits_vaguely) {
      return Failure{fmt::format("the type {} takes {} register{}, but the list gives it the size {}; mend one of them",
                                 to_string(encoding().type), size, size == 1 ? "" : "s",
                                 fits_vaguely ? *registers_ : vague)};
    }
    if (point().address + size * listed_.repeats > UINT16_MAX + 1) return Failure{"it would end beyond address 65535"};
    return std::nullopt;
  }

  Fault read_word_order() {
    const bool has_words = encoding().size() > 1 && encoding().type != PointType::string;
    const std::string_view text = cell(Role::word_order);
    if (!has_words && !columns_.is_own_map) return std::nullopt;
    if (text.empty()) {
      if (has_words) encoding().order = settings_.word_order.value_or(WordOrder::abcd);
      listed_.assumes_word_order = has_words && !settings_.word_order;
      return std::nullopt;
    }
    const auto order = word_order_named(text);
    if (!order)
      return Failure{fmt::format("the word order {} is unclear; write abcd, cdab, badc or dcba", cited(text))};
    encoding().order = *order;
    return std::nullopt;
  }

  Fault read_access() {
    point().writable = is_writable(point().table) && encoding().bit_count == 0;
    const std::string_view text = cell(Role::access);
    if (text.empty()) return std::nullopt;
    const auto access = access_named(text);
    if (!access) return Failure{fmt::format("the access {} is unknown; write R, W or RW", cited(text))};
    if (access->writable && !is_writable(point().table))
      return Failure{
          fmt::format("the table {} cannot be written, but the access is {}", to_string(point().table), cited(text))};
    if (access->writable && !point().writable) {
      listed_.warnings.emplace_back("a part of a register can only be read, so this point is read-only");
      return std::nullopt;
    }
    point().readable = access->readable;
    point().writable = access->writable;
    return std::nullopt;
  }

  const Row& row_;
  const Columns& columns_;
  std::optional<Table> fallback_table_;
  const ImportSettings& settings_;
  /// Those that the row leaves possible; none until it names one.
  std::vector<Table> tables_;
  std::optional<int> registers_;
  ListedPoint listed_;
};

}  // namespace

Result<ListedPoint> read_row(const Row& row, const Columns& columns, std::optional<Table> table,
                             const ImportSettings& settings) {
  return RowReader{row, columns, table, settings}.read();
}

}  // namespace rtugate
