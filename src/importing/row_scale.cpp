#include "importing/row_scale.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "importing/cells/formula.h"
#include "importing/cells/names.h"
#include "importing/cells/numbers.h"
#include "importing/cells/units.h"
#include "importing/place.h"

namespace rtugate {
namespace {

double ten_to_the(int exponent) { return exponent < 0 ? 1 / std::pow(10, -exponent) : std::pow(10, exponent); }

class ScaleReader {
 public:
  ScaleReader(const Row& row, const Columns& columns, const ImportSettings& settings, ListedPoint& listed)
      : row_(row),
        columns_(columns),
        settings_(settings),
        listed_(listed),
        point_(listed.point),
        encoding_(listed.point.encoding) {}

  std::optional<Failure> read() {
    for (const auto step : {&ScaleReader::read_factors, &ScaleReader::read_exponent, &ScaleReader::read_formula,
                            &ScaleReader::read_decimals, &ScaleReader::read_unit, &ScaleReader::read_offset,
                            &ScaleReader::settle_scale}) {
      if (Fault fault = (this->*step)()) return fault;
    }
    if (Fault fault = columns_.is_own_map ? read_range() : check_limits()) return fault;
    if (scales_.empty() && !is_float(encoding_.type) && is_number() && !columns_.is_own_map &&
        point_.exponent_point.empty() && std::ranges::any_of(row_.cells, speaks_of_scale))
      listed_.warnings.emplace_back("its text speaks of a scale, but it got none; put that into a column \"Scale\"");
    // A byte may lie in the high half, or a negative one without its sign. Neither passes for a value then.
    if (listed_.is_lone_byte)
      point_.valid =
          is_signed_integer(encoding_.type) ? std::pair<Number, Number>{-128, 127} : std::pair<Number, Number>{0, 255};
    return std::nullopt;
  }

 private:
  using Fault = std::optional<Failure>;

  std::string_view cell(Role role) const { return columns_.cell(row_, role); }

  bool is_number() const { return encoding_.type != PointType::bit && encoding_.type != PointType::string; }

  Fault read_factors() {
    for (const Role role : {Role::scale, Role::divisor}) {
      const std::string_view text = cell(role);
      // Beside a formula, 1 is what the program puts there.
      if (text.empty() || (text == "1" && !cell(Role::formula).empty())) continue;
      if (role == Role::scale && may_name_point(text)) {
        point_.exponent_point = point_name_of(text);
        continue;
      }
      const bool is_negative =
          text.starts_with('-') && parse_integer(text) && !columns_.is_own_map && !settings_.columns.contains(role);
      if (role == Role::scale &&
          (is_negative || (columns_.may_hold_exponents && number_in(text, columns_.decimal_mark)))) {
        return Failure{
            fmt::format("the numbers in {0} may be powers of ten; add --column exponent={0} if -1 means 0.1, or "
                        "--column scale={0} if they are factors",
                        columns_.label(role))};
      }
      const auto factor = factor_in(text, columns_.decimal_mark);
      if (!factor) return Failure{"the scale " + factor.error()};
      if (role == Role::divisor && !number_in(text, columns_.decimal_mark))
        return Failure{fmt::format("the divisor {} is no plain number such as 10", cited(text))};
      scales_.push_back(role == Role::scale ? *factor : 1 / *factor);
    }
    return std::nullopt;
  }

  Fault read_exponent() {
    const std::string_view text = cell(Role::exponent);
    if (text.empty()) return std::nullopt;
    if (columns_.is_own_map || may_name_point(text)) {
      point_.exponent_point = point_name_of(text);
      return std::nullopt;
    }
    const auto exponent = parse_integer(text);
    if (!exponent || *exponent < -10 || *exponent > 10)
      return Failure{fmt::format("the exponent {} is no number from -10 to 10, and no row's name", cited(text))};
    scales_.push_back(ten_to_the(static_cast<int>(*exponent)));
    return std::nullopt;
  }

  Fault read_formula() {
    const std::string_view text = cell(Role::formula);
    if (text.empty()) return std::nullopt;
    const auto formula = formula_in(text);
    if (!formula)
      return Failure{fmt::format("the formula {} is more than a scale; write a scale instead", cited(text))};
    scales_.push_back(formula->scale);
    if (formula->exponent_address.empty()) return std::nullopt;
    const auto address = wire_address(formula->exponent_address, columns_, settings_);
    if (!address) return address.failure();
    listed_.exponent_address = address->first;
    return std::nullopt;
  }

  Fault read_decimals() {
    point_.decimals = point_name_of(cell(Role::decimals_point));
    for (const Role role : {Role::decimals, Role::format}) {
      const std::string_view text = cell(role);
      if (text.empty()) continue;
      const auto count = role == Role::format ? decimals_of_format(text) : whole_number_in(text);
      if (!count && role == Role::format)
        return Failure{fmt::format("the format {} is unknown; write FIX0, or FIX1 for tenths and so on", cited(text))};
      if (!count || *count > 9) return Failure{fmt::format("the decimals {} are no number from 0 to 9", cited(text))};
      // A float has its own decimal point, so for it the column only says how many digits to show.
      if (!is_float(encoding_.type)) scales_.push_back(ten_to_the(-*count));
    }
    return std::nullopt;
  }

  Fault read_unit() {
    const std::string_view text = cell(Role::unit);
    if (columns_.is_own_map && text.size() <= 100) {
      point_.unit = text;
      return std::nullopt;
    }
    const auto unit = unit_in(text, columns_.decimal_mark);
    if (!unit) return unit.failure();
    point_.unit = unit->unit;
    if (const auto scale = unit->scale) scales_.push_back(*scale);
    if (point_.description.empty()) point_.description = unit->remark;
    return std::nullopt;
  }

  Fault read_offset() {
    if (cell(Role::offset).empty()) return std::nullopt;
    const auto offset = number_in(cell(Role::offset), columns_.decimal_mark);
    if (!offset) return Failure{"the offset " + offset.error()};
    encoding_.offset = *offset;
    return std::nullopt;
  }

  Fault settle_scale() {
    if (!std::ranges::all_of(scales_, [&](double each) { return std::abs(each / scales_[0] - 1) < 1e-9; }))
      return Failure{"its scale, divisor, decimals, formula and unit do not give the same scale; keep one of them"};
    if (!scales_.empty()) encoding_.scale = scales_[0];
    if (!std::isnormal(encoding_.scale)) return Failure{"its scale is too small or too large"};
    const int links = (point_.decimals.empty() ? 0 : 1) + (point_.exponent_point.empty() ? 0 : 1) +
                      (listed_.exponent_address ? 1 : 0);
    if (!is_number() && (encoding_.is_scaled() || links > 0))
      return Failure{"a bit or a string can have no scale or offset"};
    if (links > 1 || (links == 1 && encoding_.offset != 0 && !columns_.is_own_map))
      return Failure{"it takes its power of ten from another row, and has an offset or a second such row"};
    return std::nullopt;
  }

  // They are no limits for writes, since they may be meant before the scale or after it.
  Fault check_limits() {
    const auto limits = columns_.limits(row_);
    const bool is_linked = !point_.exponent_point.empty() || listed_.exponent_address;
    if (!limits || encoding_.offset != 0 || encoding_.bit_count > 0) return std::nullopt;
    const auto with_sign = signed_form(encoding_.type);
    if (with_sign && limits->least < 0 && encoding_.scale > 0) {
      if (!listed_.may_be_signed) return Failure{"its minimum is below 0, but its type has no sign; mend one of them"};
      encoding_.type = *with_sign;
    }
    if (is_linked) return std::nullopt;
    const auto span = limits->scale_of_full_span(encoding_.type);
    if (limits->are_within(encoding_.type, encoding_.scale) &&
        (!span || nearly_equal(*span, std::abs(encoding_.scale))))
      return std::nullopt;
    return Failure{fmt::format("its minimum and maximum do not fit {} with the scale {}; mend one of them",
                               to_string(encoding_.type), encoding_.scale)};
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
    if (encoding_.type == PointType::string || encoding_.bit_count > 0)
      return Failure{"a string or a part of a register can have no minimum and maximum"};
    return std::nullopt;
  }

  const Row& row_;
  const Columns& columns_;
  const ImportSettings& settings_;
  ListedPoint& listed_;
  Point& point_;
  Encoding& encoding_;
  /// From each cell that gives one.
  std::vector<double> scales_;
};

}  // namespace

std::optional<Failure> read_scale(const Row& row, const Columns& columns, const ImportSettings& settings,
                                  ListedPoint& listed) {
  return ScaleReader{row, columns, settings, listed}.read();
}

}  // namespace rtugate
