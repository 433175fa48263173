#pragma once

#include "routing/watchdogs/safe_values.h"

namespace rtugate {

enum class WatchdogState { waiting, armed, tripped };
inline constexpr std::array kWatchdogStates = {"waiting", "armed", "tripped"};

struct WatchdogStatus {
  WatchdogState state = WatchdogState::waiting;
  Time last_heard = kLongAgo;
  std::uint64_t trips = 0;
  /// The safe values of this trip that are not confirmed.
  std::size_t writes_pending = 0;
};

/// Notices that clients have gone silent. While one is, its safe values are wanted and its units are cut off. No I/O.
class Watchdogs {
 public:
  /// Whether one of these clients still waits for an answer.
  using IsWaiting = std::function<bool(const Who&)>;

  explicit Watchdogs(WriteLog& log) : safe_values_(log, [this](const Notice& notice) { say(notice); }) {}
  Watchdogs(const Watchdogs&) = delete;
  Watchdogs& operator=(const Watchdogs&) = delete;

  void tell(std::function<void(const Notice&)> listener) { listener_ = std::move(listener); }

  /// One with the name of an earlier one, or else with its client, goes on where that was.
  void configure(const std::vector<WatchdogSetup>& setups, Links links, Time now);
  /// A request has come. Returns whether `next_due` may have changed.
  bool heard(const Requester& client, Time now);
  /// A client's silence counts from its last answer.
  void answered(const Requester& client, Time now);
  void advance(Time now, const IsWaiting& is_waiting);
  Time next_due() const;

  /// For a broadcast, whether any device of its line is.
  bool is_cut_off(const DeviceLink& device) const;
  SafeValues& safe_values() { return safe_values_; }
  /// In the order of the configuration.
  std::vector<WatchdogStatus> status() const;

 private:
  struct Dog {
    WatchdogSetup setup;
    WatchdogStatus status;
    Time watching_since;
    /// Set once in each silence, if the gateway itself was held up.
    Time spared_until = kLongAgo;
    std::uint64_t trip = 0;

    Time deadline() const;
  };

  void trip(Dog& dog);
  void enforce(Time now);
  std::vector<std::size_t> cut_off_on(const LineLink& line) const;
  void say(const Notice& notice) const;

  std::function<void(const Notice&)> listener_;
  std::vector<Dog> dogs_;
  Links links_;
  /// Those, and the ones that a reload has replaced but that may still be finishing a write.
  std::vector<std::weak_ptr<LineLink>> running_;
  std::vector<DeviceRef> cut_off_;
  SafeValues safe_values_;
  std::uint64_t trips_ = 0;
};

}  // namespace rtugate
