#pragma once

#include <map>

#include "line/notices.h"
#include "routing/routes.h"
#include "routing/watchdogs/setup.h"
#include "routing/write_log.h"

namespace rtugate {

/// Sends values until their devices confirm them, one at a time to each device. No I/O.
class SafeValues {
 public:
  /// Away from the ids of connections, masters and polls.
  static constexpr ClientId kClient{1ULL << 63};

  struct Wanted {
    /// Tells each trip of any watchdog from the others.
    std::uint64_t trip = 0;
    std::shared_ptr<const std::string> owner;
    DeviceLink device;
    SafeValue value;
    bool is_cut_off = false;
  };

  SafeValues(WriteLog& log, std::function<void(const Notice&)> tell) : log_(log), tell_(std::move(tell)) {}

  /// Replaces the list. What was in it before is not written again, and what has left it is called off.
  void want(std::vector<Wanted> wanted, Time now);
  /// Starts what is due, and returns the answers that the lines had ready.
  Answers start(Time now, Duration max_wait);
  Time next_due() const;
  /// Returns what it was for.
  Part take(const Answer& answer, Time now);
  std::size_t unconfirmed(std::uint64_t trip) const;

 private:
  struct Entry {
    Wanted wanted;
    Time due = kNever;
    /// What the next try writes. While it is empty, that try reads the decimal point.
    Words words;
    std::optional<Ticket> open;
    int writes_sent = 0;
    bool is_confirmed = false, has_failed = false;
  };
  /// It outlives its entry, since a write that was called off too late belongs in the log all the same.
  struct Try {
    Part part;
    std::shared_ptr<const std::string> owner;
  };

  bool is_held_up(const Entry& entry) const;
  void take_decimals(Entry& entry, const Pdu& answer, Time now);
  void take_write(Entry& entry, const Try& tried, const Answer& answer, Time now);
  void fail(Entry& entry, const std::string& reason, Time now);
  void record(const Try& tried, const Answer& answer);

  WriteLog& log_;
  std::function<void(const Notice&)> tell_;
  std::vector<Entry> entries_;
  std::map<Ticket, Try> open_;
  std::uint64_t tickets_ = 0;
};

}  // namespace rtugate
