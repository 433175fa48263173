#pragma once

#include <string>
#include <string_view>

namespace rtugate {

/// How a workbook shows a number, as far as that changes what it means.
struct NumberFormat {
  /// What was typed as `1/10` or `4-7` may have become a date.
  bool is_date = false;
  bool is_percentage = false;
  /// With zeros in front, as in 00001.
  std::size_t least_digits = 0;

  /// `stored` is the number as the file has it.
  std::string shown(std::string_view stored) const;
};

/// `code` is empty for a format that is built in.
NumberFormat number_format(int id, std::string_view code);

}  // namespace rtugate
