#pragma once

#include <optional>
#include <string_view>

#include "base/result.h"

namespace rtugate {

/// As `1,000` and `1.125` may.
bool may_be_thousands(std::string_view cell);
/// The decimal point or comma of a cell, if it cannot be a mark between thousands.
std::optional<char> evident_decimal_mark(std::string_view cell);

/// `mark` is the decimal mark of the list, if that is known.
Result<double> number_in(std::string_view cell, std::optional<char> mark);
/// A number, or one of `1/10`, `/10`, `10^-1` and `x0.1`. Never 0.
Result<double> factor_in(std::string_view cell, std::optional<char> mark);
/// Such as `V_SF`, where a factor would be.
bool may_name_point(std::string_view cell);
/// Decimal digits and nothing else.
std::optional<int> whole_number_in(std::string_view cell);

}  // namespace rtugate
