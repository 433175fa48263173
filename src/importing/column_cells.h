#pragma once

#include <optional>
#include <span>

#include "importing/settings.h"
#include "importing/sheet.h"

namespace rtugate {

/// What the cells below one heading look like. Empty cells and titles do not count.
class ColumnCells {
 public:
  ColumnCells(std::span<const Row> rows, std::size_t place);

  bool is_empty() const { return cells_.empty(); }
  std::string_view first() const { return cells_.empty() ? std::string_view{} : cells_.front(); }
  template <typename Test>
  bool any(const Test& test) const {
    return std::ranges::any_of(cells_, test);
  }
  template <typename Test>
  bool most(const Test& test) const {
    return 2 * std::ranges::count_if(cells_, test) > std::ssize(cells_);
  }
  template <typename Test>
  bool all(const Test& test) const {
    return !cells_.empty() && std::ranges::all_of(cells_, test);
  }

  /// Whether they could be what a column of that role holds.
  bool fit(Role role) const;
  /// The role that they show, whatever the heading says.
  std::optional<Role> evident_role() const;

 private:
  std::vector<std::string_view> cells_;
};

}  // namespace rtugate
