#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "base/match.h"
#include "base/time.h"
#include "line/health/health.h"
#include "line/listening/overheard_status.h"
#include "line/use_log.h"

namespace rtugate {

/// How one exchange ended. The failures are in rising order of how much they tell.
enum class Outcome : std::uint8_t { replied, silent, garbled, foreign, mismatched, wrong_id, late, declined };

struct DeviceCounters {
  static constexpr int kManySingleWrites = 2;

  std::uint64_t requests = 0;
  /// Requests that got 0B, and of those the ones that never used the line.
  std::uint64_t failures = 0, refused_offline = 0;
  /// Requests that the device or its driver answered with an exception.
  std::uint64_t exceptions = 0;
  std::uint64_t shared = 0, cached = 0;
  std::uint64_t replies = 0, timeouts = 0, retries = 0;
  std::uint64_t garbled = 0, foreign = 0, mismatched = 0, late = 0;
  Duration response_time_sum{};

  /// The latest ones, oldest first.
  std::vector<Outcome> outcomes;
  std::vector<float> response_milliseconds;
  Duration slowest_late_reply{};
  /// If not 0, it has sent a reply that no frame explains, and is left alone for so long after each.
  Duration repeat_wait{};
  int foreign_address = -1;
  Time last_reply = kLongAgo;
  /// When `failures` and `exceptions` last rose, and what that exception was.
  Time last_failure = kLongAgo, last_exception = kLongAgo;
  Exception exception{};
  /// Of either kind, since the last request that went well.
  std::uint64_t failed_in_a_row = 0;
  /// Of the latest text reply that did not fit.
  Departure departure;
  Time departed = kLongAgo;
  /// The writes of function 05 or 06 that it has ignored, or refused with 01. None once it has taken one.
  int single_writes_failed = 0;
  bool takes_single_writes = false;
  Time single_write_failed = kLongAgo;
  /// The latest reply that took so long that a request behind it got 06.
  Duration slow_reply{};
  Time slow_reply_came = kLongAgo;

  /// One bad reply comes as several runs of bytes. The one that fitted furthest explains it best.
  void record_departure(const Departure& latest, Time now);
  /// `from_device` says that a reply has had a part in it.
  void record_answer(const Pdu& answer, bool from_device, Time now);
  void record(Outcome outcome);
  /// Ignores other requests.
  void record_single_write(ByteView request, bool was_taken, Time now);
  void record_reply(Duration response_time, Time now);
  /// Corrects the latest failure, which was judged before the reply came.
  void record_late_reply(Duration response_time);
  /// The median of the latest.
  std::optional<Duration> usual_response_time() const;
};

/// The share of recent time that a line was in use.
class LoadMeter {
 public:
  void add(Duration busy, Time now);
  double share(Time now) const;
  Duration total() const { return total_; }

 private:
  Duration total_{};
  /// Busy seconds, fading with age.
  double recent_ = 0;
  Time updated_ = kLongAgo;
};

struct LineCounters {
  std::uint64_t frames_sent = 0, broadcasts = 0;
  std::uint64_t stray_bytes = 0, foreign_frames = 0, other_master_frames = 0, echoes = 0;
  /// Requests that got 06, and times that the line was never silent long enough to send.
  std::uint64_t busy_refusals = 0, jams = 0;
  std::uint64_t port_losses = 0;
  Time last_other_master = kLongAgo;
  LoadMeter load;
};

struct DeviceStatus {
  /// An index into the line's devices.
  std::size_t device = 0;
  DeviceState state = DeviceState::unknown;
  DeviceCounters counters;
  bool is_cut_off = false;
};

/// A weakness of a port or a connection that still works, in a word for programs and a sentence with the cure.
struct PortWarning {
  std::string cause, text;

  bool operator==(const PortWarning&) const = default;
};

/// A line at one moment.
struct LineStatus {
  bool port_open = false;
  std::string port_error;
  /// The same in a word for programs.
  std::string port_cause;
  bool is_remote = false;
  /// A Modbus TCP device has sent only something else.
  bool wrong_framing = false;
  std::vector<PortWarning> warnings;
  bool jammed = false, unannounced_echo = false, missing_echo = false;
  std::size_t waiting = 0;
  LineCounters counters;
  /// Those that are listed or have been asked for.
  std::vector<DeviceStatus> devices;
  /// Only with `listen_only`.
  std::optional<OverheardStatus> overheard;
  /// Who has used it lately. May be null.
  std::shared_ptr<const UsePeriod> use;
};

}  // namespace rtugate
