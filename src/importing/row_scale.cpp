#include "importing/row_scale.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "importing/names.h"
#include "importing/numbers.h"
#include "profile/number.h"

namespace rtugate {
namespace {

class ScaleReader {
 public:
  ScaleReader(const Row& row, const Columns& columns, const ImportSettings& settings, Point& point)
      : row_(row), columns_(columns), settings_(settings), point_(point) {}

  std::optional<Failure> read() {
    for (const auto step : {&ScaleReader::read_factors, &ScaleReader::read_decimals, &ScaleReader::read_unit,
                            &ScaleReader::read_offset, &ScaleReader::read_range}) {
      if (Fault fault = (this->*step)()) return fault;
    }
    if (scales_.size() > 1 && !std::all_of(scales_.begin(), scales_.end(),
                                           [&](double each) { return std::abs(each / scales_[0] - 1) < 1e-9; }))
      return Failure{"its scale, divisor, decimals and unit do not give the same scale; keep one of them"};
    if (!scales_.empty()) point_.encoding.scale = scales_[0];
    const bool is_number = point_.encoding.type != PointType::bit && point_.encoding.type != PointType::string;
    if (!is_number && point_.encoding.is_scaled()) return Failure{"a bit or a string can have no scale or offset"};
    return std::nullopt;
  }

 private:
  using Fault = std::optional<Failure>;

  std::string_view cell(Role role) const {
    const std::string_view text = columns_.cell(row_, role);
    return says_nothing(text) ? std::string_view{} : text;
  }

  Fault read_factors() {
    for (const Role role : {Role::scale, Role::divisor}) {
      const std::string_view text = cell(role);
      if (text.empty()) continue;
      const auto factor = factor_in(text, columns_.decimal_mark);
      if (!factor) return Failure{"the scale " + factor.error()};
      if (role == Role::divisor && !number_in(text, columns_.decimal_mark))
        return Failure{fmt::format("the divisor {} is no plain number such as 10", cited(text))};
      if (*factor < 0 && *factor == std::round(*factor) && !columns_.is_own_map && !settings_.columns.contains(role)) {
        return Failure{
            fmt::format("the scale {} may be a power of ten; write 0.1 for -1, or add --column scale=HEADING "
                        "if it is a factor",
                        cited(text))};
      }
      scales_.push_back(role == Role::scale ? *factor : 1 / *factor);
    }
    return std::nullopt;
  }

  Fault read_decimals() {
    point_.decimals = point_name_of(cell(Role::decimals_point));
    const std::string_view text = cell(Role::decimals);
    if (text.empty()) return std::nullopt;
    const auto count = whole_number_in(text);
    if (!count || *count > 9) return Failure{fmt::format("the decimals {} are no number from 0 to 9", cited(text))};
    // A float has its own decimal point, so for it the column only says how many digits to show.
    if (point_.encoding.type != PointType::float32 && point_.encoding.type != PointType::float64)
      scales_.push_back(1 / std::pow(10, *count));
    return std::nullopt;
  }

  // Many lists have no column for the scale, and write the unit as "0.1 V".
  Fault read_unit() {
    const std::string_view text = columns_.is_own_map ? columns_.cell(row_, Role::unit) : cell(Role::unit);
    if (text.size() > 100) return Failure{"its unit is longer than 100 characters"};
    point_.unit = text;
    if (columns_.is_own_map || text.empty() || text == "1") return std::nullopt;
    const Failure unclear{
        fmt::format("the unit {} seems to hold a scale; give scale and unit a cell each", cited(text))};
    if (has_arithmetic(text) || text.starts_with("1/1")) return unclear;
    if (text.starts_with("1/")) return std::nullopt;
    const std::size_t end = std::min(text.find_first_not_of("0123456789.,"), text.size());
    const std::string_view rest = trimmed(text.substr(end));
    if (!is_digit(text[0]) || (rest.find_first_of("0123456789=") != std::string_view::npos && !rest.starts_with('m')))
      return text.starts_with("10^") ? Fault{unclear} : std::nullopt;
    const auto factor = factor_in(text.substr(0, end), columns_.decimal_mark);
    if (!factor || (rest.empty() && *factor >= 1)) return unclear;
    scales_.push_back(*factor);
    point_.unit = rest;
    return std::nullopt;
  }

  // As in "V/10", "x0.1 A" and "Hz * 100", but not "l/100km".
  static bool has_arithmetic(std::string_view unit) {
    std::string text = lower_case(unit);
    std::erase(text, ' ');
    for (const char* sign : {"\u00D7", "x", "\u00F7"}) replace_all(text, sign, "*");
    const std::size_t divided = text.find("/10");
    return text.find("*10") != std::string::npos || text.find("*0") != std::string::npos ||
           text.find("(0.") != std::string::npos || text.find("(0,") != std::string::npos ||
           (divided != std::string::npos && text.find_first_not_of("0)", divided + 3) == std::string::npos);
  }

  Fault read_offset() {
    if (cell(Role::offset).empty()) return std::nullopt;
    const auto offset = number_in(cell(Role::offset), columns_.decimal_mark);
    if (!offset) return Failure{"the offset " + offset.error()};
    point_.encoding.offset = *offset;
    return std::nullopt;
  }

  Fault read_range() {
    if (cell(Role::minimum).empty() && cell(Role::maximum).empty()) return std::nullopt;
    const auto least = number_in(cell(Role::minimum), columns_.decimal_mark);
    const auto most = number_in(cell(Role::maximum), columns_.decimal_mark);
    if (!least || !most) return Failure{"the limit " + (least ? most : least).error()};
    // A double would lose the last digits of a 64-bit limit.
    point_.least = Number::parse(cell(Role::minimum)).value_or(*least);
    point_.most = Number::parse(cell(Role::maximum)).value_or(*most);
    if (*point_.least > *point_.most) return Failure{"its minimum is above its maximum"};
    if (point_.encoding.type == PointType::string || point_.encoding.bit_count > 0)
      return Failure{"a string or a part of a register can have no minimum and maximum"};
    return std::nullopt;
  }

  const Row& row_;
  const Columns& columns_;
  const ImportSettings& settings_;
  Point& point_;
  /// From each cell that gives one.
  std::vector<double> scales_;
};

}  // namespace

std::optional<Failure> read_scale(const Row& row, const Columns& columns, const ImportSettings& settings,
                                  Point& point) {
  return ScaleReader{row, columns, settings, point}.read();
}

}  // namespace rtugate
