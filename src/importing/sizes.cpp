#include "importing/sizes.h"

#include "importing/cells/names.h"
#include "importing/cells/numbers.h"

namespace rtugate {
namespace {

// Whether a list's numbers count registers or bytes.
class MeasureVote {
 public:
  void add(int listed, int registers) {
    const bool as_registers = listed == registers;
    const bool as_bytes = (listed + 1) / 2 == registers;
    for_registers_ += as_registers && (!as_bytes || listed == 1) ? 1 : 0;
    for_bytes_ += as_bytes && !as_registers ? 1 : 0;
  }
  std::optional<Role> result() const {
    if (for_registers_ > 2 * for_bytes_) return Role::registers;
    return for_bytes_ > 2 * for_registers_ ? std::optional{Role::bytes} : std::nullopt;
  }

 private:
  int for_registers_ = 0, for_bytes_ = 0;
};

void learn_measures(Columns& columns, std::span<const Entry> entries) {
  MeasureVote of_numbers;
  MeasureVote of_strings;
  MeasureVote in_brackets;
  for (const Entry& entry : entries) {
    const ListedType type = type_named(columns.cell(*entry.row, Role::type));
    const auto size = whole_number_in(columns.cell(*entry.row, Role::size));
    const auto room = entry.place.registers ? entry.place.registers : entry.distance;
    if (type.is(PointType::string)) {
      if (size && room) of_strings.add(*size, *room);
      if (type.length > 0 && room) in_brackets.add(type.length, *room);
    } else if (size && type.choices.size() == 1 && type.bits == 0 && !type.is(PointType::bit)) {
      of_numbers.add(*size, Encoding{type.choices[0]}.size());
    }
  }
  columns.strings_count_registers = in_brackets.result() == Role::registers;
  const auto measure = of_numbers.result() ? of_numbers.result() : of_strings.result();
  if (measure && !columns.has(*measure)) columns.recast(Role::size, *measure);
}

// An INT of two registers cannot have a row just behind it. With a DINT beside it, or a SHORT, its family shows.
void learn_int(Columns& columns, std::span<const Entry> entries) {
  bool is_16 = false;
  bool is_32 = false;
  for (const Entry& entry : entries) {
    const std::string_view cell = columns.cell(*entry.row, Role::type);
    const std::string key = key_of(cell);
    if (type_named(cell).is_int && entry.distance == 1 && !entry.place.bit) {
      columns.registers_of_int = 1;
      return;
    }
    is_16 |= is_among(key, "dint udint dword");
    is_32 |= is_among(key, "short ushort");
  }
  // "Short, int, long" may be 16, 16 and 32 bits, or 16, 32 and 64.
  const auto is_two_apart = [&](const Entry& entry) {
    return type_named(columns.cell(*entry.row, Role::type)).is_int && entry.distance == 2;
  };
  if (is_16 && !is_32) columns.registers_of_int = 1;
  if (is_32 && !is_16 && std::ranges::any_of(entries, is_two_apart)) columns.registers_of_int = 2;
}

}  // namespace

void learn_sizes(Columns& columns, std::span<const Entry> entries) {
  learn_measures(columns, entries);
  learn_int(columns, entries);
}

}  // namespace rtugate
