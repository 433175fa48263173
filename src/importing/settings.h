#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>

#include "importing/cells/addresses.h"
#include "importing/cells/types.h"

namespace rtugate {

inline constexpr std::size_t kLargestList = std::size_t{4} * 1024 * 1024;

/// What a column of a register list says about a point.
enum class Role {
  address,
  /// The address of its last register.
  end,
  name,
  type,
  /// FIX2 and the like.
  format,
  scale,
  divisor,
  decimals,
  exponent,
  formula,
  offset,
  unit,
  access,
  table,
  function,
  description,
  bit,
  registers,
  bytes,
  word_order,
  device,
  minimum,
  maximum,
  range,
  // The user cannot name those below.
  /// The address once more, as 40001.
  reference,
  /// In registers, bytes or bits.
  size,
  /// A factor for some makers, and a divisor for others.
  gain,
  // Only in the gateway's own map.
  bit_count,
  decimals_point,
};

/// What the user says about a list, since the list does not.
struct ImportSettings {
  /// As iconv names it; empty to find out.
  std::string encoding;
  /// Empty for the only one that holds a list.
  std::string sheet;
  std::optional<Numbering> numbering;
  /// Added to each address.
  std::optional<int> start;
  std::optional<WordOrder> word_order;
  /// For the numbers and for the bits that name no table.
  std::optional<Table> table, bit_table;
  /// Of those, the ones that can only be read are input registers and discrete inputs.
  bool tables_follow_access = false;
  /// Whether addresses without a mark such as `0x` are hex.
  std::optional<bool> is_hex;
  /// Whether rows that are named "high" and "low" are the halves of one number.
  std::optional<bool> joins_pairs;
  /// Which device of several.
  std::optional<int> unit;
  /// A heading, a number from 1, or "none".
  std::map<Role, std::string> columns;
  Strings unused_columns;
  /// By the `key_of` their spelling in the list; the empty key is for rows without a type.
  std::map<std::string, ListedType> types;
};

}  // namespace rtugate
