#pragma once

#include <optional>
#include <string_view>

#include "base/result.h"
#include "modbus/pdu.h"

namespace rtugate {

/// What a list calls the first holding register: 0, 1 or 40001.
enum class Numbering { from_zero, from_one, reference };

struct ListedAddress {
  /// If the number tells it, as 30001 does.
  std::optional<Table> table;
  /// Counted from 0.
  int first = 0;
  /// For a range such as `40001-40002`.
  std::optional<int> count;
  /// For `14.b8`.
  std::optional<int> bit;
};

/// With `is_hex`, digits without a mark are hex. `may_be_coil` admits the 1 that a spreadsheet makes of 00001.
Result<ListedAddress> address_in(std::string_view cell, Numbering numbering, bool is_hex, bool may_be_coil = false);

/// Whether a heading says so, as "Address (hex)" and "Address (H)" do.
bool says_hex(std::string_view heading);

/// In any numbering and base.
bool may_be_address(std::string_view cell);

/// Such as `0010` and `1F`, which put the other addresses of their column in doubt as well.
bool may_be_unmarked_hex(std::string_view cell);

}  // namespace rtugate
