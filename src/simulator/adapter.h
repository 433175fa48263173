#pragma once

#include <algorithm>
#include <array>
#include <map>
#include <string_view>
#include <vector>

#include "base/serial_settings.h"

namespace rtugate::simulator {

/// When a UART or a USB adapter hands received bytes over to the program.
struct AdapterModel {
  std::string_view name;
  /// It does so as soon as it has this many.
  std::size_t burst = 1;
  /// It hands fewer over once the line has been idle for this many bit times, or else at the next tick of its timer.
  int idle_bits = 0;
  Duration timer{};
  /// What the way over USB adds, in either direction.
  Duration transfer{};
  /// A character with bad parity or framing arrives as NUL, and not as it was heard.
  bool reports_errors = true;
};

/// The idle times of the CH340 and of cdc-acm adapters are assumed, since their makers give none.
inline constexpr std::array<AdapterModel, 7> kAdapterModels = {{
    {"ideal"},
    {"pl011-8", 8, 32},
    {"pl011-16", 16, 32},
    {"ftdi-1ms", 62, 0, 1ms, 500us},
    {"ftdi-16ms", 62, 0, 16ms, 500us},
    {"ch340", 32, 30, {}, 500us, false},
    {"cdc-acm", 64, 30, {}, 500us, false},
}};

/// The bytes on their way through one. `Item` stands for a byte.
template <typename Item>
class Adapter {
 public:
  explicit Adapter(const AdapterModel& model) : model_(model) {}

  const AdapterModel& model() const { return model_; }

  /// A character whose last bit comes at `end`. It must be announced by the time that it begins.
  void receive(Item item, Time end, const SerialSettings& serial) {
    held_.emplace(end, std::move(item));
    idle_ = from_seconds(static_cast<double>(model_.idle_bits) / serial.baud);
    next_ = kLongAgo;
  }

  Time next_handover() const {
    if (next_ == kLongAgo) next_ = next_burst().first;
    return next_;
  }

  std::vector<Item> hand_over() {
    std::vector<Item> items(next_burst().second);
    for (Item& item : items) item = std::move(held_.extract(held_.begin()).mapped());
    next_ = kLongAgo;
    return items;
  }

 private:
  std::pair<Time, std::size_t> next_burst() const {
    if (held_.empty()) return {kNever, 0};
    const Time first = held_.begin()->first;
    Time due = model_.timer > 0ms ? first - first.time_since_epoch() % model_.timer + model_.timer : first;
    std::size_t count = 0;
    for (auto byte = held_.begin(); byte != held_.end() && byte->first <= due; ++byte) {
      if (++count == model_.burst) return {byte->first + model_.transfer, count};
      if (model_.timer == 0ms) due = byte->first + idle_;
    }
    return {due + model_.transfer, count};
  }

  AdapterModel model_;
  std::multimap<Time, Item> held_;
  Duration idle_{};
  /// `kLongAgo` until it is worked out.
  mutable Time next_ = kLongAgo;
};

}  // namespace rtugate::simulator
