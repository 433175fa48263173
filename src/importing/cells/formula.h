#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace rtugate {

/// value = register × `scale` × 10 ^ the register at `exponent_address`
struct Formula {
  double scale = 1;
  /// As the list counts; empty for none.
  std::string exponent_address;
};

/// Takes products such as `x / 50`, `scale(0.01)` and `x * Math.pow(10, sf['40095'] - 3)`, and nothing else.
std::optional<Formula> formula_in(std::string_view cell);

}  // namespace rtugate
