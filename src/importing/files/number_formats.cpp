#include "importing/files/number_formats.h"

#include <fmt/core.h>

#include "base/text.h"
#include "importing/cells/numbers.h"

namespace rtugate {
namespace {

// Without what stands in quotes or brackets, or behind a mark that makes it plain text.
std::string placeholders_in(std::string_view code) {
  std::string placeholders;
  for (std::size_t n = 0; n < code.size() && code[n] != ';'; ++n) {
    if (code[n] == '"' || code[n] == '[') {
      n = std::min(code.find(code[n] == '[' ? ']' : '"', n + 1), code.size());
    } else if (code[n] == '\\' || code[n] == '_' || code[n] == '*') {
      ++n;
    } else {
      placeholders += code[n];
    }
  }
  return lower_case(placeholders);
}

}  // namespace

std::string NumberFormat::shown(std::string_view stored) const {
  const auto number = parse_number(stored);
  if (!number) return std::string{stored};
  if (is_date) return "#DATE";
  // A spreadsheet keeps 15 digits, and stores 0.1 as 0.10000000000000001.
  std::string text = fmt::format("{:.15g}", is_percentage ? *number * 100 : *number);
  if (may_be_thousands(text)) text += '0';
  if (whole_number_in(text) && text.size() < least_digits) text.insert(0, least_digits - text.size(), '0');
  return is_percentage ? text + "%" : text;
}

NumberFormat number_format(int id, std::string_view code) {
  if (code.empty()) {
    return {
        .is_date = (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 45 && id <= 58 && id != 48 && id != 49),
        .is_percentage = id == 9 || id == 10};
  }
  const std::string placeholders = placeholders_in(code);
  const bool is_zeros = placeholders.size() < 10 && placeholders.find_first_not_of('0') == std::string::npos;
  return {.is_date = placeholders != "standard" && placeholders.find_first_of("ymdhs") != std::string::npos,
          .is_percentage = placeholders.find('%') != std::string::npos,
          .least_digits = is_zeros ? placeholders.size() : 0};
}

}  // namespace rtugate
