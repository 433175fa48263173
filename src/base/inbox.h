#pragma once

#include <algorithm>
#include <iterator>
#include <mutex>
#include <utility>

namespace rtugate {

/// Where any thread leaves items for one other. `Items` is a sequence.
template <typename Items>
class Inbox {
 public:
  /// Returns whether the reader has to be told. Otherwise it has been, and has not come yet.
  bool put(Items items) {
    const std::scoped_lock lock{mutex_};
    const bool is_first = waiting_.empty() && !items.empty();
    std::ranges::move(items, std::back_inserter(waiting_));
    return is_first;
  }

  Items take() {
    const std::scoped_lock lock{mutex_};
    return std::exchange(waiting_, {});
  }

 private:
  std::mutex mutex_;
  Items waiting_;
};

}  // namespace rtugate
