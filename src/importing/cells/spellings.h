#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "profile/encoding.h"

// The words that makers use for tables, access and word order.

namespace rtugate {

std::optional<Table> table_named(std::string_view cell);
/// The table that a title such as "Input registers (function 04)" announces.
std::optional<Table> table_announced(std::string_view title);
/// The tables that function codes such as `03/06` reach, the writable one first. None if they contradict each other.
std::vector<Table> tables_of_functions(std::string_view cell);

bool names_a_write(std::string_view functions);

struct ListedAccess {
  bool readable = true;
  bool writable = false;
};
std::optional<ListedAccess> access_named(std::string_view cell);

/// Yes or no.
std::optional<bool> flag_in(std::string_view cell);

/// Whether a title or a comment hints that the high word may not come first.
bool speaks_of_word_order(std::string_view title);
std::optional<WordOrder> word_order_named(std::string_view cell);

}  // namespace rtugate
