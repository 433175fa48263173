#include "importing/cells/limits.h"

#include <cmath>

#include "importing/cells/numbers.h"
#include "importing/cells/types.h"

namespace rtugate {
namespace {

// Makers round the last digit: 65535, 65536 and 6553.3 all mean a whole register.
constexpr double kSlack = 1e-4;

// Nothing for a type that is no plain integer.
std::optional<double> reach_of(PointType type) {
  if (!is_signed_integer(type) && !signed_form(type)) return std::nullopt;
  return std::ldexp(1, 16 * Encoding{type}.size() - (is_signed_integer(type) ? 1 : 0));
}

// A number, and at most a unit behind it.
std::optional<double> limit_in(std::string_view text, std::optional<char> mark) {
  text = trimmed(text);
  const std::size_t end = std::min(text.find_first_not_of("+-0123456789., "), text.size());
  if (text.size() > end + 8 || std::ranges::any_of(text.substr(end), is_digit)) return std::nullopt;
  std::string digits{text.substr(0, end)};
  std::erase(digits, ' ');
  const auto number = number_in(digits, mark);
  return number ? std::optional{*number} : std::nullopt;
}

}  // namespace

std::optional<double> ListedLimits::scale_of_full_span(PointType type) const {
  const auto reach = reach_of(type);
  const double largest = std::max(std::abs(least), std::abs(most));
  if (!reach || largest == 0) return std::nullopt;
  const double power = std::pow(10, std::round(std::log10(largest / *reach)));
  return power != 1 && std::abs(largest / *reach / power - 1) < kSlack ? std::optional{power} : std::nullopt;
}

bool ListedLimits::are_within(PointType type, double scale) const {
  const auto reach = reach_of(type);
  const double largest = std::max(std::abs(least), std::abs(most));
  if (reach && has_decimals && std::abs(scale) >= 1) return false;
  const bool may_be_raw = least == std::round(least) && most == std::round(most);
  return !reach || largest / std::abs(scale) <= *reach * (1 + kSlack) || (may_be_raw && largest <= *reach);
}

std::optional<ListedLimits> limits_in(std::string_view cell, std::optional<char> mark) {
  std::string text = lower_case(cell.substr(0, 80));
  for (const char* minus : {"(-)", "\u2212"}) replace_all(text, minus, "-");
  for (const std::string_view between : {" to ", " bis ", "~", "\uFF5E", "...", "..", "\u2026", "\u2013", "-"}) {
    const std::size_t at = text.find(between, 1);
    if (at == std::string::npos) continue;
    const auto first = limit_in(std::string_view{text}.substr(0, at), mark);
    const auto last = limit_in(std::string_view{text}.substr(at + between.size()), mark);
    if (!first || !last) continue;
    const auto has_mark = [](char before, char after) { return (before == '.' || before == ',') && is_digit(after); };
    const std::string_view end = std::string_view{text}.substr(at + between.size());
    return ListedLimits{std::min(*first, *last), std::max(*first, *last),
                        std::ranges::adjacent_find(end, has_mark) != end.end()};
  }
  return std::nullopt;
}

}  // namespace rtugate
