#pragma once

#include <algorithm>
#include <utility>

#include "base/time.h"

namespace rtugate {

/// Notices a connection that stays up and is no longer answered: the other end's kernel keeps it even if the program
/// behind it has forgotten it.
class Deafness {
 public:
  /// A serial server's silence is far more often that of a device behind it.
  explicit Deafness(bool is_serial_server) : least_(is_serial_server ? kMostTimeouts : kFrames) {}

  bool is_deaf(Time now) const { return missed_ == kFrames && now >= deaf_from_; }

  void missed(Time began, Duration timeout) {
    if (missed_ == 0) deaf_from_ = began + patience_ * timeout;
    missed_ = std::min(missed_ + 1, kFrames);
  }
  void heard_frame() { missed_ = 0; }
  /// Returns whether that took a new connection.
  bool replied() {
    patience_ = least_;
    const bool is_first_try = std::exchange(missed_, 0) == 0;
    return std::exchange(is_renewed_, false) && is_first_try;
  }
  /// If a new one is no better, the device may only be slow, and its late replies must get the time to show that.
  void connection_ended(Time now) {
    is_renewed_ = is_deaf(now);
    if (is_renewed_) patience_ = std::min(2 * patience_, kMostTimeouts);
    missed_ = 0;
  }

 private:
  static constexpr int kFrames = 3;
  static constexpr int kMostTimeouts = 20;

  int least_;
  /// In timeouts.
  int patience_ = least_;
  int missed_ = 0;
  Time deaf_from_ = kNever;
  bool is_renewed_ = false;
};

}  // namespace rtugate
