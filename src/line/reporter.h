#pragma once

#include <map>
#include <string>
#include <vector>

#include "line/counters.h"
#include "line/echo.h"
#include "line/habits.h"
#include "line/jobs/job.h"
#include "line/notices.h"
#include "line/setup.h"
#include "line/traffic.h"

namespace rtugate {

/// Tells what happens on a line: to the counters, the log and whoever watches the traffic.
class Reporter {
 public:
  Reporter(const LineSetup& setup, TrafficSink sink) : setup_(setup), sink_(std::move(sink)) {
    status_.is_remote = setup.is_remote;
  }

  void port_opened(Time now);
  void port_lost(const std::string& reason, const std::string& cause, Time now);
  void set_wrong_framing(bool is_wrong, Time now);
  void saw(Habit habit, Time now);
  void jammed(Time now);
  void frame_sent(const Job& job, const Bytes& frame, Time began, Duration gap, Time last_bit);
  /// `device` is whom it concerns, and `job` the one on the wire. Either may be null.
  void heard(const Heard& heard, const Device* device, const Job* job);
  /// A request of the master that owns a line with `listen_only`, which ended at that time.
  void request_overheard(const Bytes& frame, const Device* device, Time at);
  void check_echo(const EchoWatch& echo, Time now);
  void has_no_marker(const Device& device, Time now);
  void repeats(const Device& device, const DeviceCounters& counters, Time now);
  void state_changed(const Device& device, DeviceState state, const DeviceCounters& counters, Time now);

  LineCounters& counters() { return status_.counters; }
  /// Without the queue and the devices.
  const LineStatus& status() const { return status_; }
  /// Those seen lately.
  std::vector<PortWarning> habits(Time now) const;
  /// False until the first attempt to open it has failed.
  bool is_port_missing() const { return !status_.port_error.empty(); }
  std::vector<Notice> take_notices() { return notices_.take(); }

 private:
  const LineSetup& setup_;
  TrafficSink sink_;
  LineStatus status_;
  Notices notices_;
  std::map<Habit, Time> habits_;
  bool told_of_echo_ = false;
  Time shown_until_ = kLongAgo;
};

}  // namespace rtugate
