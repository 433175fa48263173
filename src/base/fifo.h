#pragma once

#include <utility>
#include <vector>

namespace rtugate {

/// A queue that is often emptied, and then uses its room again.
template <typename Item>
class Fifo {
 public:
  using value_type = Item;

  bool empty() const { return items_.empty(); }
  void push_back(Item item) { items_.push_back(std::move(item)); }
  Item take() {
    Item item = std::move(items_[next_]);
    if (++next_ == items_.size()) {
      items_.clear();
      next_ = 0;
    }
    return item;
  }

 private:
  std::vector<Item> items_;
  std::size_t next_ = 0;
};

}  // namespace rtugate
