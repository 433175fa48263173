#include "importing/row_layout.h"

#include <fmt/core.h>

#include "importing/cells/names.h"
#include "importing/cells/numbers.h"
#include "importing/cells/spellings.h"

namespace rtugate {
namespace {

constexpr int kLongestString = 246;

class LayoutReader {
 public:
  LayoutReader(const Entry& entry, const Columns& columns, const ImportSettings& settings, ListedPoint& listed)
      : entry_(entry),
        columns_(columns),
        settings_(settings),
        listed_(listed),
        point_(listed.point),
        encoding_(listed.point.encoding),
        registers_(entry.place.registers) {}

  std::optional<Failure> read(bool is_read_only) {
    point_.address = entry_.place.address;
    if (Fault fault = read_counts()) return fault;
    look_up_type();
    if (Fault fault = choose_table(is_read_only)) return fault;
    if (holds_bits(point_.table)) {
      if (Fault fault = read_coil()) return fault;
    } else {
      for (const auto step : {&LayoutReader::read_type, &LayoutReader::read_bits, &LayoutReader::check_size,
                              &LayoutReader::read_word_order}) {
        if (Fault fault = (this->*step)()) return fault;
      }
    }
    if (point_.address + encoding_.size() * listed_.repeats > UINT16_MAX + 1)
      return Failure{"it would end beyond address 65535"};
    return std::nullopt;
  }

 private:
  using Fault = std::optional<Failure>;

  std::string_view cell(Role role) const { return columns_.cell(*entry_.row, role); }
  bool names_bits() const { return entry_.place.bit || !cell(Role::bit).empty(); }

  Fault read_counts() {
    // Each of the two rows may give its own size, or that of both.
    if (entry_.pair_order) {
      registers_ = 2;
      return std::nullopt;
    }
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

  std::string sized_spelling() const { return fmt::format("{}x{}", key_of(cell(Role::type)), registers_.value_or(1)); }

  void look_up_type() {
    const std::string_view text = cell(Role::type);
    const auto sized = settings_.types.find(sized_spelling());
    const auto told = settings_.types.find(key_of(text));
    is_size_explained_ = sized != settings_.types.end();
    if (is_size_explained_) {
      type_ = sized->second;
    } else if (told != settings_.types.end()) {
      type_ = told->second;
      type_.may_be_signed |= text.empty();
    } else {
      type_ = type_named(text);
    }
    if (text.empty() && !type_.is_known() && !cell(Role::bit).empty()) type_.choices = {PointType::bit};
  }

  Fault choose_table(bool is_read_only) {
    if (!entry_.place.tables.empty()) {
      point_.table = entry_.place.tables.front();
      return std::nullopt;
    }
    const bool is_bit = !names_bits() && !entry_.shares_register &&
                        (type_.is(PointType::bit) ||
                         (cell(Role::type).empty() && !type_.is_known() && settings_.bit_table && !settings_.table));
    std::optional<Table> table = is_bit ? settings_.bit_table : settings_.table;
    if (!table && settings_.tables_follow_access) {
      table = is_bit ? Table::coil : Table::holding;
      if (is_read_only) table = is_bit ? Table::discrete : Table::input;
    }
    if (!table && is_bit) {
      return Failure{
          "it is a bit, and names no table. Add --table coil or --table discrete; --table by-access if those that can "
          "only be read are inputs, numbers too; or --type bool=uint16, with the list's word, if it fills a register"};
    }
    listed_.assumes_table = !table;
    point_.table = table.value_or(Table::holding);
    return std::nullopt;
  }

  Fault read_coil() {
    encoding_.type = PointType::bit;
    if (!cell(Role::type).empty() && !type_.is(PointType::bit)) {
      return Failure{
          fmt::format("the table {} holds bits, but the type is {}", to_string(point_.table), cited(cell(Role::type)))};
    }
    if (entry_.place.bit || (names_bits() && cell(Role::bit) != "0"))
      return Failure{"a coil or discrete input has no numbered bits"};
    listed_.repeats = registers_.value_or(1);
    return std::nullopt;
  }

  Fault read_type() {
    const std::string_view text = cell(Role::type);
    const auto size = registers_ || !type_.is_int ? registers_ : columns_.registers_of_int;
    if (type_.choices.size() > 1)
      std::erase_if(type_.choices, [&](PointType each) { return Encoding{each}.size() != size; });
    if (!type_.is_known() && text.empty())
      return Failure{
          "it has no type; look it up, and add it, or add --type TYPE for all such rows, as in --type int16"};
    if (!type_.is_known()) {
      return Failure{fmt::format(
          "the type {0} is unknown, or leaves size or sign open; look it up, and add --type {0}=TYPE, where TYPE is "
          "such as int16, uint16, int32 or float32",
          cited(text))};
    }
    encoding_.type = type_.choices.front();
    if (entry_.pair_order) encoding_.type = doubled_form(encoding_.type).value_or(encoding_.type);
    listed_.may_be_signed = type_.may_be_signed;
    if (text.empty() && entry_.distance == encoding_.size() + 1 && !registers_ && !names_bits())
      listed_.warnings.emplace_back("it has no type, and no row names the register behind it; it may have 32 bits");
    return encoding_.type == PointType::string ? read_length() : std::nullopt;
  }

  Fault read_length() {
    int& length = encoding_.length;
    length = type_.length * (columns_.strings_count_registers ? 2 : 1);
    if (registers_ && encoding_.size() != registers_) length = 2 * *registers_;
    if (length < 1 || length > kLongestString) {
      return Failure{
          "a string needs a length of 1 to 246 characters; write it as STRING(16), or name the column of sizes with "
          "--column registers=HEADING or --column bytes=HEADING"};
    }
    if (entry_.distance && *entry_.distance < encoding_.size() && !columns_.is_own_map) {
      length = 2 * *entry_.distance;
      listed_.warnings.emplace_back("this string would run into the next row's register, and ends before it");
    }
    registers_ = encoding_.size();
    return std::nullopt;
  }

  Fault read_bits() {
    const int width = encoding_.type == PointType::bit ? 1 : type_.bits;
    if (!names_bits() && (width == 0 || (width == 8 && !entry_.shares_register))) {
      listed_.is_lone_byte = width == 8;
      return std::nullopt;
    }
    if (!names_bits() && !entry_.shares_register) {
      return Failure{fmt::format(
          "it is less than a register, and does not say which bits; give their numbers in a column \"Bit\", or add "
          "--type {}=uint16 if it fills the register",
          cited(cell(Role::type)))};
    }
    if (columns_.counts_bits_from_one) return Failure{"the list seems to count bits from 1 to 16; count them from 0"};
    if (!cell(Role::bit).empty()) return read_bit_cell(width);
    // Bit 0 is where any number starts.
    if (width == 0 && entry_.place.bit == 0 && !cell(Role::type).empty()) return std::nullopt;
    return take_bits(entry_.place.bit.value_or(0), width);
  }

  Fault read_bit_cell(int width) {
    const auto bits = address_in(cell(Role::bit), Numbering::from_zero, false);
    if (!bits || entry_.place.bit) return take_bits(0, 0);
    const int count = whole_number_in(cell(Role::bit_count)).value_or(bits->count.value_or(std::max(width, 1)));
    // With one number in the cell, a byte may be the bit's container or its size.
    return take_bits(bits->first, width == 8 && !bits->count ? 0 : count);
  }

  Fault take_bits(int first, int count) {
    const bool is_plain = encoding_.type == PointType::bit || encoding_.type == PointType::uint16 ||
                          (encoding_.type == PointType::int16 && count == 1);
    if (count < 1 || first + count > 16 || !is_plain)
      return Failure{"its bits are unclear; give one from 0 to 15, or a range such as 4-7, of one unsigned register"};
    encoding_ = {.type = count == 1 ? PointType::bit : PointType::uint16, .first_bit = first, .bit_count = count};
    return std::nullopt;
  }

  Fault check_size() {
    const int size = encoding_.size();
    const int registers = registers_.value_or(size);
    const bool is_number = encoding_.type != PointType::string;
    if ((is_size_explained_ || (columns_.is_own_map && size == 1)) && is_number && registers % size == 0) {
      listed_.repeats = registers / size;
      return std::nullopt;
    }
    const std::string takes =
        fmt::format("the type {} takes {} register{}", to_string(encoding_.type), size, size == 1 ? "" : "s");
    if (registers != size) {
      const std::string several = registers % size == 0
                                      ? fmt::format(", or --type {}={} if it is {} values", sized_spelling(),
                                                    to_string(encoding_.type), registers / size)
                                      : "";
      return Failure{fmt::format("{}, but the row has {}; look it up, and add --type {}=TYPE for one value{}", takes,
                                 registers, sized_spelling(), several)};
    }
    const int vague = entry_.pair_order ? size : whole_number_in(cell(Role::size)).value_or(size);
    const std::array fitting{size, 2 * size, 16 * size, encoding_.length, encoding_.bit_count, type_.bits};
    if (std::ranges::count(fitting, vague) > 0) return std::nullopt;
    return Failure{fmt::format("{}, but the list gives it the size {}; mend one of them", takes, vague)};
  }

  Fault read_word_order() {
    const bool has_words = encoding_.size() > 1 && encoding_.type != PointType::string;
    const std::string_view text = cell(Role::word_order);
    std::optional<WordOrder> order = entry_.pair_order ? entry_.pair_order : type_.order;
    if (!has_words && !columns_.is_own_map) {
      if (order == WordOrder::badc || order == WordOrder::dcba) encoding_.order = WordOrder::badc;
      return std::nullopt;
    }
    if (!text.empty()) {
      const auto named = word_order_named(text);
      if (!named)
        return Failure{fmt::format("the word order {} is unclear; write abcd, cdab, badc or dcba", cited(text))};
      if (order && order != named) return Failure{"its word order is given twice, and differs"};
      order = named;
    }
    if (!order && has_words) order = settings_.word_order;
    listed_.assumes_word_order = has_words && !order;
    encoding_.order = order.value_or(WordOrder::abcd);
    return std::nullopt;
  }

  const Entry& entry_;
  const Columns& columns_;
  const ImportSettings& settings_;
  ListedPoint& listed_;
  Point& point_;
  Encoding& encoding_;
  /// If the row says how many it has.
  std::optional<int> registers_;
  ListedType type_;
  /// The user has said what that type means with that many registers.
  bool is_size_explained_ = false;
};

}  // namespace

std::optional<Failure> read_layout(const Entry& entry, const Columns& columns, bool is_read_only,
                                   const ImportSettings& settings, ListedPoint& listed) {
  return LayoutReader{entry, columns, settings, listed}.read(is_read_only);
}

}  // namespace rtugate
