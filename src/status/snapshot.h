#pragma once

#include <string>
#include <vector>

#include "config/config.h"
#include "line/counters.h"
#include "routing/watchdogs/watchdogs.h"
#include "server/masters/master_status.h"
#include "server/tcp/clients.h"
#include "status/traffic_log.h"

namespace rtugate {

/// The whole gateway at one moment.
struct Snapshot {
  std::shared_ptr<const Config> config;
  /// One for each line of the configuration.
  std::vector<LineStatus> lines;
  Links links;
  /// One for each master of the configuration.
  std::vector<MasterStatus> masters;
  /// One for each watchdog of the configuration.
  std::vector<WatchdogStatus> watchdogs;
  std::vector<ClientStatus> clients;
  ClientCounters connections;
  Time started, now;
  const WriteLog* writes = nullptr;
  /// Why the history cannot be written; empty if it can, or is off.
  std::string history_error;
  Date date = date_now();
};

std::string status_json(const Snapshot& snapshot);
std::string frames_json(const std::vector<LoggedFrame>& logged);
std::string traffic_json(const TrafficLog::Page& page);
/// Such as `2026-01-31T03:00:00.000Z`.
std::string utc_text(std::chrono::system_clock::time_point at);
/// Those from the number `first` on.
std::string writes_json(const WriteLog& log, std::uint64_t first);
/// In Prometheus's text format.
std::string metrics_text(const Snapshot& snapshot);

}  // namespace rtugate
