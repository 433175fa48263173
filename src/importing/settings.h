#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>

#include "profile/encoding.h"

namespace rtugate {

inline constexpr std::size_t kLargestList = std::size_t{4} * 1024 * 1024;

/// What a list calls the first holding register: 0, 1 or 40001.
enum class Numbering { from_zero, from_one, reference };

/// What a column of a register list says about a point.
enum class Role {
  address,
  name,
  type,
  scale,
  divisor,
  decimals,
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
  // The user cannot name those below.
  /// The address once more, as 40001.
  reference,
  /// In registers, bytes or bits.
  size,
  /// A factor for some makers, and a divisor for others.
  gain,
  // Only in the gateway's own map.
  device_unit,
  bit_count,
  decimals_point,
  minimum,
  maximum,
};

/// What the user says about a list, since the list does not.
struct ImportSettings {
  /// As iconv names it; empty to find out.
  std::string encoding;
  /// Empty for the only one that holds a list.
  std::string sheet;
  std::optional<Numbering> numbering;
  std::optional<WordOrder> word_order;
  /// For rows that name none.
  std::optional<Table> table;
  /// Whether addresses without a mark such as `0x` are hex.
  std::optional<bool> is_hex;
  /// Which device of the gateway's own map.
  std::optional<int> unit;
  /// A heading, or "none".
  std::map<Role, std::string> columns;
  /// By the `key_of` their spelling in the list; the empty key is for rows without a type.
  std::map<std::string, PointType> types;
};

}  // namespace rtugate
