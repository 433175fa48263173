#include "importing/cells/addresses.h"

#include <algorithm>

#include "base/text.h"
#include "importing/cells/names.h"
#include "importing/cells/numbers.h"

namespace rtugate {
namespace {

// One for a single address, two for a range.
Strings range_ends(std::string_view cell) {
  std::string text = lower_case(cell);
  if (!whole_number_in(text)) {
    for (const char* dash : {"\u2013", "\u2014", "\u2026", "...", "..", "~", " to ", "/"}) replace_all(text, dash, "-");
  }
  Strings ends = split(text, '-');
  for (std::string& end : ends) end = std::string{trimmed(end)};
  return ends;
}

std::pair<std::string_view, std::optional<int>> without_bit(std::string_view cell) {
  const std::size_t dot = std::min(cell.rfind('.'), cell.size());
  const std::string ending = key_of(cell.substr(dot));
  const auto bit =
      ending.starts_with('b') ? whole_number_in(ending.substr(ending.starts_with("bit") ? 3 : 1)) : std::nullopt;
  const bool is_one_bit = bit && cell.find_first_of("-~", dot) == std::string_view::npos;
  return is_one_bit ? std::pair{cell.substr(0, dot), bit} : std::pair{cell, std::optional<int>{}};
}

std::optional<std::int64_t> plain_address(std::string_view text, bool is_hex) {
  const std::size_t length = text.size();
  for (const std::string_view mark : {"0x", "&h", "16#", "$", "h", "x"}) {
    if (text.size() == length && text.starts_with(mark)) text.remove_prefix(mark.size());
  }
  if (text.size() == length && text.ends_with('h')) text = trimmed(text.substr(0, length - 1));
  if (!is_hex && text.size() == length) return whole_number_in(text);
  const auto is_hex_digit = [](char c) { return hex_digit(c) >= 0; };
  return std::all_of(text.begin(), text.end(), is_hex_digit) ? parse_integer("0x" + std::string{text}) : std::nullopt;
}

Result<ListedAddress> counted_address(const std::string& text, int first, bool is_hex) {
  const auto number = plain_address(text, is_hex);
  if (!number) return Failure{"is no address; write one such as 16 or 0x10"};
  if (*number < first) return Failure{"does not exist when the list counts from 1; check --numbering"};
  if (*number - first > UINT16_MAX) return Failure{"is beyond the last address, 65535; check --numbering"};
  return ListedAddress{.first = static_cast<int>(*number - first)};
}

Result<ListedAddress> reference_address(std::string text, bool may_be_coil) {
  const bool has_table_mark = text.size() >= 6 && (text[1] == ':' || (text[1] == 'x' && text[0] != '0'));
  const bool has_thousands =
      text.size() >= 6 && std::string_view{".,' "}.find(text[text.size() - 4]) != std::string::npos;
  if (has_table_mark || has_thousands) text.erase(has_table_mark ? 1 : text.size() - 4, 1);
  if (may_be_coil && text.size() < 5) text.insert(0, 5 - text.size(), '0');
  if (const auto range = parse_reference(text)) return ListedAddress{range->table, range->first};
  return Failure{"is no number such as 40001 or 400001 (a coil needs its zeros: 00001); check --numbering"};
}

}  // namespace

Result<ListedAddress> address_in(std::string_view cell, Numbering numbering, bool is_hex, bool may_be_coil) {
  if (cell.empty()) return Failure{"it has no address"};
  const auto refusal = [&](const std::string& cause) { return Failure{"the address " + cited(cell) + " " + cause}; };
  const auto [text_of_range, bit] = without_bit(cell);
  const Strings ends = range_ends(text_of_range);
  // In 0x0020~0021 the mark counts for both ends.
  is_hex |= plain_address(ends.front(), false) && !whole_number_in(ends.front());
  const auto read_end = [&](const std::string& text) {
    return numbering == Numbering::reference ? reference_address(text, may_be_coil)
                                             : counted_address(text, numbering == Numbering::from_one ? 1 : 0, is_hex);
  };
  auto address = read_end(ends.front());
  if (!address) return refusal(address.error());
  address->bit = bit;
  if (ends.size() == 1) return address;
  const auto last = read_end(ends.back());
  if (ends.size() > 2 || !last || last->table != address->table || last->first < address->first)
    return refusal("is no rising range; write both ends in full, or only the first");
  address->count = last->first - address->first + 1;
  return address;
}

bool says_hex(std::string_view heading) {
  return key_of(heading).find("hex") != std::string::npos || is_listed(words_of(heading), "h");
}

bool may_be_address(std::string_view cell) {
  return std::ranges::any_of(cell, is_digit) &&
         (address_in(cell, Numbering::from_zero, false) || address_in(cell, Numbering::from_zero, true) ||
          address_in(cell, Numbering::reference, false));
}

bool may_be_unmarked_hex(std::string_view cell) {
  const std::string text = range_ends(without_bit(cell).first).front();
  const auto as_hex = plain_address(text, true);
  const auto as_decimal = plain_address(text, false);
  if (text.size() > 4 || !as_hex || as_hex == as_decimal) return false;
  return as_decimal ? text[0] == '0' : std::any_of(text.begin(), text.end(), is_digit);
}

}  // namespace rtugate
