#pragma once

#include <unordered_map>

#include "polling/poller.h"
#include "transport/link.h"

namespace rtugate {

/// The polls of one configuration. They take their turns on a line as one client, whose tickets count the devices.
class Polling {
 public:
  Polling(const Polls& polls, const Links& links, Time now);

  /// Takes the place of `old`, which may be null, and whose polls under way are given up.
  void succeed(Polling* old, Time now);
  ClientId client() const { return client_; }

  /// Starts the polls that are due, and returns the answers that the lines had ready.
  Answers start(Time now, Duration max_wait);
  Time next_due() const;
  /// Returns what it was for.
  std::pair<DeviceRef, std::vector<Range>> take(const Answer& answer, Time now);
  /// What a write has changed is polled again, and a read is learnt from. Returns whether polls may be due sooner.
  bool client_was_answered(const DeviceLink& device, const Pdu& request, const Answer& answer, Time now);
  /// Null if the device is not polled.
  Poller* poller_of(const Device& device);

 private:
  struct Source {
    DeviceRef ref;
    DeviceLink link;
    std::string station;
    Poller poller;
  };

  /// Counts down from the top, away from the connections' ids.
  ClientId client_{UINT64_MAX};
  std::vector<Source> sources_;
  /// By a device of a running line.
  std::unordered_map<const Device*, std::size_t> index_of_;
};

}  // namespace rtugate
