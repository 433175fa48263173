#include "importing/cells/formula.h"

#include <cmath>

#include "base/text.h"

namespace rtugate {
namespace {

bool take_start(std::string_view& text, std::string_view start) {
  if (!text.starts_with(start)) return false;
  text.remove_prefix(start.size());
  return true;
}

std::string_view take_until(std::string_view& text, std::string_view ends) {
  const std::string_view taken = text.substr(0, text.find_first_of(ends));
  text.remove_prefix(taken.size());
  return taken;
}

// What stands in `pow(10, ...)`, and its closing bracket.
std::optional<double> take_power(std::string_view& text, Formula& formula) {
  if (take_start(text, "sf['")) {
    if (!formula.exponent_address.empty()) return std::nullopt;
    formula.exponent_address = take_until(text, "'");
    if (formula.exponent_address.empty() || !take_start(text, "']")) return std::nullopt;
    if (take_start(text, ")")) return 1;
  }
  const std::string_view digits = take_until(text, ")");
  const auto power = parse_integer(digits) ? parse_number("1e" + std::string{digits}) : std::nullopt;
  return take_start(text, ")") ? power : std::nullopt;
}

}  // namespace

std::optional<Formula> formula_in(std::string_view cell) {
  std::string compact = lower_case(cell);
  std::erase(compact, ' ');
  if (compact.starts_with("scale(") && compact.ends_with(')')) compact = "x*" + compact.substr(6, compact.size() - 7);
  std::string_view text = compact;
  if (!take_start(text, "x") && !take_start(text, "value") && !take_start(text, "raw")) return std::nullopt;
  Formula formula;
  while (!text.empty()) {
    const bool divides = take_start(text, "/");
    if (!divides && !take_start(text, "*")) return std::nullopt;
    const bool is_power = !divides && take_start(text, "math.pow(10,");
    const auto factor = is_power ? take_power(text, formula) : parse_number(take_until(text, "*/"));
    if (!factor || *factor == 0) return std::nullopt;
    formula.scale = divides ? formula.scale / *factor : formula.scale * *factor;
  }
  return std::isnormal(formula.scale) ? std::optional{formula} : std::nullopt;
}

}  // namespace rtugate
