#pragma once

#include <cstdint>
#include <vector>

#include "base/bytes.h"

namespace rtugate {

enum class DeviceState : std::uint8_t { unknown, online, offline };

const char* to_string(DeviceState state);

/// Stands for the requests that a device is likely to treat alike: the same read, or any write to one address.
using RequestKind = std::uint64_t;

RequestKind kind_of(ByteView request);

/// Whether one instrument answers, and which requests it ignores.
class Health {
 public:
  DeviceState state() const { return state_; }

  /// Whether such a request may use the line only as a probe.
  bool is_rationed(RequestKind kind) const;
  int failures_of(RequestKind kind) const;

  void answered(RequestKind kind);
  void failed(RequestKind kind);

 private:
  struct Record {
    RequestKind kind = 0;
    int failures = 0;
    bool was_answered = false;
    /// The device has answered something else since this began to fail.
    bool others_answered = false;
    bool is_ignored = false;
  };

  const Record* find(RequestKind kind) const;
  Record& touch(RequestKind kind);

  DeviceState state_ = DeviceState::unknown;
  int failures_in_a_row_ = 0;
  /// One of those failures was of a kind that used to work, which speaks against the device and not the request.
  bool proven_kind_failed_ = false;
  /// The most recently used come last.
  std::vector<Record> records_;
};

}  // namespace rtugate
