#pragma once

#include <cstdint>
#include <vector>

#include "base/bytes.h"
#include "base/time.h"

namespace rtugate {

enum class DeviceState : std::uint8_t { unknown, online, offline };

const char* to_string(DeviceState state);

/// Stands for the requests that a device is likely to treat alike: the same read, or any write to one address.
using RequestKind = std::uint64_t;

RequestKind kind_of(ByteView request);

/// Whether one device answers, and which requests it ignores.
class Health {
 public:
  struct Record {
    RequestKind kind = 0;
    /// In a row, and not counting those while the device was offline.
    int failures = 0;
    bool was_answered = false;
    Time probed = kLongAgo;
  };

  DeviceState state() const { return state_; }
  /// Offline, and not just for requests that it has never answered.
  bool is_surely_offline() const { return state_ == DeviceState::offline && has_missed_answer_; }
  Record record_of(RequestKind kind) const;
  /// Whether such requests have failed so often that the next is expected to. An `offline_after` of 0 means never.
  bool ignores(RequestKind kind, int offline_after) const;

  /// Whether such a request is likely to take the line's time for nothing.
  bool is_wasteful(RequestKind kind, int offline_after) const {
    return offline_after > 0 && ((state_ == DeviceState::offline && !fails_promptly_) || ignores(kind, offline_after));
  }

  /// Its record, which counts as `probed` at that time if it never was.
  Record& asked(RequestKind kind, Time probed);
  /// A sound frame came from it, whatever it said.
  void showed_life();
  void answered(RequestKind kind, int offline_after, bool is_read = true);
  /// With `is_alive` it speaks against the request only.
  void failed(RequestKind kind, int offline_after, bool is_alive = false);
  /// It gave 0A or 0B. That speaks against the device only for the read that it answered last, since it may just lack
  /// what the others ask for. If that `was_prompt`, there is no time to be saved by not asking.
  void declined(RequestKind kind, int offline_after, bool was_prompt);

 private:
  Record& touch(RequestKind kind);

  DeviceState state_ = DeviceState::unknown;
  bool has_shown_life_ = false, has_ever_answered_ = false;
  /// What speaks against the device since its last sign of life, in half failures.
  int evidence_ = 0;
  /// Some of that is a whole failure.
  bool has_missed_answer_ = false;
  bool fails_promptly_ = false;
  RequestKind last_read_ = 0;
  /// The most recently used come last.
  std::vector<Record> records_;
};

}  // namespace rtugate
