#include "importing/cells/units.h"

#include <fmt/core.h>

#include <array>

#include "importing/cells/limits.h"
#include "importing/cells/names.h"
#include "importing/cells/numbers.h"

namespace rtugate {
namespace {

constexpr std::size_t kLongestUnit = 100;

// As in "V/10", "x0.1 A" and "Hz * 100", but not "l/100km".
bool has_arithmetic(std::string_view unit) {
  std::string text = lower_case(unit);
  std::erase(text, ' ');
  for (const char* sign : {"\u00D7", "x", "\u00F7"}) replace_all(text, sign, "*");
  const std::size_t divided = text.find("/10");
  return text.find("*10") != std::string::npos || text.find("*0") != std::string::npos ||
         text.find("(0.") != std::string::npos || text.find("(0,") != std::string::npos || text.starts_with("1/1") ||
         text.starts_with("10^") || text.starts_with("10e") ||
         (divided != std::string::npos && text.find_first_not_of("0)", divided + 3) == std::string::npos);
}

// As in "0=Off;1=On".
bool explains_codes(std::string_view cell) {
  const std::size_t sign = cell.find_first_of("=:");
  if (sign == std::string_view::npos || !parse_integer(trimmed(cell.substr(0, sign)))) return false;
  // "1=0.1V" is a scale.
  const std::string_view meaning = trimmed(cell.substr(sign + 1));
  return !meaning.empty() && (!is_digit(meaning[0]) || meaning.find(cell[sign]) != std::string_view::npos);
}

// Those of m3 and W/m^2 are no numbers of their own.
bool has_number(std::string_view unit) {
  for (std::size_t n = 0; n < unit.size(); ++n) {
    if (is_digit(unit[n]) && (n == 0 || !(is_letter(unit[n - 1]) || unit[n - 1] == '^'))) return true;
  }
  return false;
}

}  // namespace

bool speaks_of_scale(std::string_view text) {
  for (const std::string_view tenth : {"0.1", "0,1", "0.01", "0,01", "0.001", "0,001"}) {
    const std::size_t at = text.find(tenth);
    const auto is_digit_at = [&](std::size_t place) { return place < text.size() && is_digit(text[place]); };
    if (at != std::string_view::npos && !is_digit_at(at - 1) && !is_digit_at(at + tenth.size())) return true;
  }
  std::string compact{text};
  std::erase(compact, ' ');
  return compact.find("*10") != std::string::npos || compact.find("\u00D710") != std::string::npos ||
         text.find(" x10") != std::string_view::npos || text.find("(x10") != std::string_view::npos ||
         compact.find("/10)") != std::string::npos || compact.find("/10]") != std::string::npos;
}

Result<ListedUnit> unit_in(std::string_view cell, std::optional<char> mark) {
  if (cell.empty() || cell == "1") return ListedUnit{};
  if (explains_codes(cell) || cell == "0/1" || limits_in(cell, mark)) return ListedUnit{.remark = std::string{cell}};
  if (cell.size() > kLongestUnit) return Failure{"its unit is longer than 100 characters"};
  const std::string key = key_of(cell);
  if (key.size() > 3 && key.starts_with("bit") && is_digit(key[3]))
    return Failure{fmt::format("the unit {} seems to name bits; put them into a column \"Bit\"", cited(cell))};
  const Failure unclear{fmt::format("the unit {} seems to hold a scale; give scale and unit a cell each", cited(cell))};
  if (has_arithmetic(cell)) return unclear;
  const std::size_t sign = cell.starts_with('-') ? 1 : 0;
  if (cell.starts_with("1/") || cell.size() == sign || !(is_digit(cell[sign]) || cell[sign] == '.')) {
    const bool has_fraction = cell.find("0.") != std::string_view::npos || cell.find("0,") != std::string_view::npos;
    return has_fraction ? Result<ListedUnit>{unclear} : ListedUnit{std::string{cell}};
  }
  const std::size_t end = std::min(cell.find_first_not_of("0123456789.,", sign), cell.size());
  const std::string_view rest = trimmed(cell.substr(end));
  const auto factor = factor_in(cell.substr(0, end), mark);
  const bool is_raised = std::ranges::any_of(std::array{"\u00B9", "\u00B2", "\u00B3", "\xE2\x81"},
                                             [&](const char* start) { return rest.starts_with(start); });
  if (!factor || has_number(rest) || is_raised || (rest.empty() && !(*factor > 0 && *factor < 1))) return unclear;
  return ListedUnit{std::string{rest}, *factor};
}

}  // namespace rtugate
