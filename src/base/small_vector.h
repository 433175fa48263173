#pragma once

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <initializer_list>
#include <iterator>
#include <memory>
#include <utility>

namespace rtugate {

/// A vector that keeps up to `kRoom` items inside itself, and goes to the heap only for more. Unlike with a
/// `std::vector`, no view of its items survives a move, which leaves it empty. A bad index ends the process.
template <typename Item, std::uint32_t kRoom>
class SmallVector {
 public:
  using value_type = Item;
  using iterator = Item*;
  using const_iterator = const Item*;

  SmallVector() {}  // NOLINT(modernize-use-equals-default): that would fill the room with zeros
  explicit SmallVector(std::size_t count, const Item& item = Item{}) { resize(count, item); }
  template <std::forward_iterator Iterator>
  SmallVector(Iterator first, Iterator last) {
    add(first, last);
  }
  SmallVector(std::initializer_list<Item> items) { add(items.begin(), items.end()); }
  SmallVector(const SmallVector& other) { add(other.begin(), other.end()); }
  SmallVector(SmallVector&& other) noexcept { take(other); }
  ~SmallVector() { release(); }

  SmallVector& operator=(const SmallVector& other) {
    if (this != &other) assign(other.begin(), other.end());
    return *this;
  }
  SmallVector& operator=(SmallVector&& other) noexcept {
    if (this == &other) return *this;
    release();
    take(other);
    return *this;
  }

  std::size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  Item* data() { return items_; }
  const Item* data() const { return items_; }
  Item* begin() { return items_; }
  const Item* begin() const { return items_; }
  Item* end() { return items_ + size_; }
  const Item* end() const { return items_ + size_; }
  auto rbegin() { return std::reverse_iterator{end()}; }
  auto rbegin() const { return std::reverse_iterator{end()}; }
  auto rend() { return std::reverse_iterator{begin()}; }
  auto rend() const { return std::reverse_iterator{begin()}; }

  Item& operator[](std::size_t index) { return items_[checked(index)]; }
  const Item& operator[](std::size_t index) const { return items_[checked(index)]; }
  const Item& at(std::size_t index) const { return (*this)[index]; }
  Item& front() { return (*this)[0]; }
  const Item& front() const { return (*this)[0]; }
  Item& back() { return (*this)[size() - 1]; }
  const Item& back() const { return (*this)[size() - 1]; }

  void push_back(Item item) {
    reserve(size() + 1);
    std::construct_at(end(), std::move(item));
    ++size_;
  }
  void pop_back() { shorten_to(checked(size() - 1)); }
  void clear() { shorten_to(0); }
  void resize(std::size_t count, Item item = Item{}) {
    if (count <= size()) return shorten_to(count);
    reserve(count);
    std::uninitialized_fill(end(), items_ + count, item);
    size_ = static_cast<std::uint32_t>(count);
  }
  void reserve(std::size_t count) {
    if (count > capacity_) grow(count, end(), end());
  }

  /// The items must not be its own. It keeps the room that it has.
  template <std::forward_iterator Iterator>
  void assign(Iterator first, Iterator last) {
    clear();
    add(first, last);
  }
  template <std::forward_iterator Iterator>
  void insert(const Item* place, Iterator first, Iterator last) {
    const std::size_t index = index_of(place);
    const std::size_t before = size();
    add(first, last);
    if (index < before) std::rotate(begin() + index, begin() + before, end());
  }
  void insert(const Item* place, std::initializer_list<Item> items) { insert(place, items.begin(), items.end()); }
  void insert(const Item* place, const Item& item) { insert(place, {item}); }
  void erase(const Item* first, const Item* last) {
    if (first != last) shorten_to(index_of(std::move(begin() + index_of(last), end(), begin() + index_of(first))));
  }
  void erase(const Item* place) { erase(place, place + 1); }

  friend bool operator==(const SmallVector& one, const SmallVector& other) {
    return std::equal(one.begin(), one.end(), other.begin(), other.end());
  }
  friend bool operator<(const SmallVector& one, const SmallVector& other) {
    return std::lexicographical_compare(one.begin(), one.end(), other.begin(), other.end());
  }

 private:
  Item* own_room() { return reinterpret_cast<Item*>(room_); }
  std::size_t checked(std::size_t index) const {
    if (index >= size_) std::abort();
    return index;
  }
  std::size_t index_of(const Item* place) const {
    if (place < begin() || place > end()) std::abort();
    return static_cast<std::size_t>(place - begin());
  }

  template <typename Iterator>
  void add(Iterator first, Iterator last) {
    const auto count = static_cast<std::size_t>(std::distance(first, last));
    if (count > capacity_ - size_) return grow(size() + count, first, last);
    std::uninitialized_copy(first, last, end());
    size_ += static_cast<std::uint32_t>(count);
  }

  // The new items are copied before the old are moved, since they may be among them.
  template <typename Iterator>
  [[gnu::noinline]] void grow(std::size_t needed, Iterator first, Iterator last) {
    if (needed > INT32_MAX || needed < size_) std::abort();
    const std::size_t capacity = std::max(needed, 2 * std::size_t{capacity_});
    Item* const items = std::allocator<Item>{}.allocate(capacity);
    const auto count = std::uninitialized_copy(first, last, items + size_) - items;
    std::uninitialized_move(begin(), end(), items);
    release();
    items_ = items;
    size_ = static_cast<std::uint32_t>(count);
    capacity_ = static_cast<std::uint32_t>(capacity);
  }

  void shorten_to(std::size_t count) {
    std::destroy(items_ + count, end());
    size_ = static_cast<std::uint32_t>(count);
  }

  // Leaves it empty, and inside itself.
  void release() {
    clear();
    if (capacity_ == kRoom) return;
    std::allocator<Item>{}.deallocate(std::exchange(items_, own_room()), std::exchange(capacity_, kRoom));
  }

  // Call on one that is so.
  void take(SmallVector& other) {
    if (other.capacity_ == kRoom) {
      std::uninitialized_move(other.begin(), other.end(), items_);
      size_ = other.size_;
      return other.clear();
    }
    items_ = std::exchange(other.items_, other.own_room());
    size_ = std::exchange(other.size_, 0);
    capacity_ = std::exchange(other.capacity_, kRoom);
  }

  alignas(Item) std::byte room_[kRoom * sizeof(Item)];
  Item* items_ = own_room();
  std::uint32_t size_ = 0, capacity_ = kRoom;
};

/// Returns how many there were.
template <typename Item, std::uint32_t kRoom>
std::size_t erase(SmallVector<Item, kRoom>& items, const Item& unwanted) {
  const std::size_t before = items.size();
  items.erase(std::remove(items.begin(), items.end(), unwanted), items.end());
  return before - items.size();
}

}  // namespace rtugate
