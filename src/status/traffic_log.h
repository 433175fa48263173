#pragma once

#include <mutex>
#include <optional>
#include <vector>

#include "line/traffic.h"

namespace rtugate {

/// One frame as the log keeps it. It refers to nothing that a reload could take away.
struct LoggedFrame {
  std::uint64_t number = 0;
  std::shared_ptr<const std::string> line, client;
  std::optional<Heard::Kind> heard;
  Time at;
  Duration gap{};
  Bytes bytes;
  std::optional<Unit> unit;
  std::string protocol;
  /// It is from a serial master's wire, where the gateway is the one that answers.
  bool is_at_master = false;
  std::string departure;
  /// An instrument has sent it unasked, as it does all the time.
  bool is_streamed = false;

  bool is_modbus_tcp() const { return protocol == "modbus-tcp"; }
};

/// The latest frames of all lines, in a ring. Lines add to it and never wait for a viewer.
class TrafficLog {
 public:
  static constexpr std::size_t kCapacity = 4096;
  static constexpr std::size_t kLongestEntry = 520;

  struct Page {
    std::vector<LoggedFrame> frames;
    /// Frames from the asked number on that were overwritten before they were fetched.
    std::uint64_t lost = 0;
    /// The number to ask for next time.
    std::uint64_t next = 0;
  };

  /// `protocol` is the line's own, for frames that belong to no device.
  TrafficSink sink_for(const std::string& line, const std::string& protocol, bool is_at_master = false);
  /// While it is off, nothing is kept.
  void enable(bool on);

  /// With no `first`, the latest `most`.
  Page page(std::optional<std::uint64_t> first, std::size_t most) const;
  /// Of one line, oldest first: the `most` latest frames, or the first ones from the number `first` on. Beyond the
  /// nearest few, those of other units than `unit` are left out.
  Page around(const std::string& line, Unit unit, std::optional<std::uint64_t> first, std::size_t most) const;

 private:
  mutable std::mutex mutex_;
  std::vector<LoggedFrame> ring_;
  std::uint64_t next_ = 0;
  bool enabled_ = false;
};

}  // namespace rtugate
