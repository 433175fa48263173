#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "profile/encoding.h"

// The words that makers use for types, tables, access and word order.

namespace rtugate {

struct ListedType {
  /// Several for a word such as "unsigned", which leaves the size open. None for an unknown word.
  std::vector<PointType> choices;
  /// The characters of a string, or 0.
  int length = 0;
};
ListedType type_named(std::string_view cell);

std::optional<Table> table_named(std::string_view cell);
/// The table that a title such as "Input registers (function 04)" announces.
std::optional<Table> table_announced(std::string_view title);
/// The tables that function codes such as `03/06` reach, the writable one first. None if they contradict each other.
std::vector<Table> tables_of_functions(std::string_view cell);

struct ListedAccess {
  bool readable = true;
  bool writable = false;
};
std::optional<ListedAccess> access_named(std::string_view cell);

std::optional<WordOrder> word_order_named(std::string_view cell);

}  // namespace rtugate
