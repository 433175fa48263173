#include "importing/cells/numbers.h"

#include <algorithm>
#include <cmath>

#include "base/text.h"
#include "importing/cells/names.h"

namespace rtugate {
namespace {

std::optional<double> with_either_mark(std::string_view cell) {
  std::string text{cell};
  replace_all(text, "\u2212", "-");
  std::replace(text.begin(), text.end(), ',', '.');
  return parse_number(text);
}

Result<double> any_factor_in(std::string_view cell, std::optional<char> mark) {
  if (cell.starts_with("10^")) {
    if (const auto power = parse_number("1e" + std::string{cell.substr(3)})) return *power;
  }
  for (const std::string_view sign : {"1/", "/", "\u00F7"}) {
    if (!cell.starts_with(sign)) continue;
    const auto divisor = number_in(trimmed(cell.substr(sign.size())), mark);
    return divisor && *divisor != 0 ? Result<double>{1 / *divisor} : divisor;
  }
  for (const std::string_view sign : {"x", "X", "*", "\u00D7"}) {
    if (!cell.starts_with(sign)) continue;
    auto factor = number_in(trimmed(cell.substr(sign.size())), mark);
    if (!factor || *factor <= 1) return factor;
    return Failure{cited(cell) + " means to multiply for some makers and to divide for others; write 10 or 0.1"};
  }
  return number_in(cell, mark);
}

}  // namespace

bool may_be_thousands(std::string_view cell) {
  if (cell.starts_with('-') || cell.starts_with('+')) cell.remove_prefix(1);
  const std::size_t at = cell.find_first_of(".,");
  return at >= 1 && at <= 3 && cell.size() == at + 4 && cell[0] != '0' && whole_number_in(cell.substr(at + 1));
}

std::optional<char> evident_decimal_mark(std::string_view cell) {
  const std::size_t at = cell.find_first_of(".,");
  if (at == std::string_view::npos || may_be_thousands(cell) || !with_either_mark(cell)) return std::nullopt;
  return cell[at];
}

Result<double> number_in(std::string_view cell, std::optional<char> mark) {
  const auto value = with_either_mark(cell);
  if (!value) return Failure{cited(cell) + " is no number; write one such as 0.1"};
  if (may_be_thousands(cell) && cell[cell.size() - 4] != mark)
    return Failure{cited(cell) +
                   " can be read as thousands or as decimals; leave out a thousands mark, or add a fourth decimal"};
  return *value;
}

Result<double> factor_in(std::string_view cell, std::optional<char> mark) {
  auto factor = any_factor_in(cell, mark);
  if (factor && !std::isnormal(*factor))
    return Failure{cited(cell) + " would make every value 0; write 1 for no scale"};
  return factor;
}

bool may_name_point(std::string_view cell) {
  const bool is_times = cell.size() > 1 && (cell[0] | 0x20) == 'x' && !is_letter(cell[1]);
  return !cell.empty() && is_letter(cell[0]) && !is_times;
}

std::optional<int> whole_number_in(std::string_view cell) {
  if (cell.empty() || cell.size() > 9 || !std::all_of(cell.begin(), cell.end(), is_digit)) return std::nullopt;
  return static_cast<int>(*parse_integer(cell));
}

}  // namespace rtugate
