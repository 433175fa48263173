#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "server/tls/context.h"
#include "status/snapshot.h"

namespace rtugate {
namespace {

std::string label(const char* name, std::string value) {
  replace_all(value, "\\", "\\\\");
  replace_all(value, "\"", "\\\"");
  replace_all(value, "\n", "\\n");
  return fmt::format("{}=\"{}\"", name, value);
}

double in_seconds_since_1970(Date date) { return static_cast<double>(date.time_since_epoch().count()); }

// Labels come only from the configuration, never from clients or the wire, so their number is bounded.
class MetricsWriter {
 public:
  explicit MetricsWriter(const Snapshot& snapshot) : snapshot_(snapshot) {}

  void single(const char* name, const char* help, double value, const std::string& labels = "") {
    head(name, help);
    sample(name, labels, value);
  }

  template <typename Get>
  void per_line(const char* name, const char* help, Get get) {
    head(name, help);
    for (std::size_t line = 0; line < snapshot_.lines.size(); ++line)
      sample(name, line_label(line), static_cast<double>(get(snapshot_.lines[line])));
  }

  template <typename Get>
  void per_device(const char* name, const char* help, Get get) {
    head(name, help);
    for (std::size_t line = 0; line < snapshot_.lines.size(); ++line) {
      for (const DeviceStatus& status : snapshot_.lines[line].devices) {
        const Device& device = snapshot_.config->device({line, status.device});
        sample(name,
               fmt::format("{},unit=\"{}\",{}", line_label(line), number(device.unit), label("device", device.name)),
               static_cast<double>(get(status)));
      }
    }
  }

  template <typename Get>
  void per_master(const char* name, const char* help, Get get) {
    per_named(name, help, "master", snapshot_.config->server.masters, snapshot_.masters, get);
  }

  template <typename Get>
  void per_watchdog(const char* name, const char* help, Get get) {
    per_named(name, help, "watchdog", snapshot_.config->routing.watchdogs, snapshot_.watchdogs, get);
  }

  void master_counter(const char* name, const char* help, std::uint64_t MasterCounters::*field) {
    per_master(name, help, [field](const MasterStatus& master) { return master.counters.*field; });
  }

  void line_counter(const char* name, const char* help, std::uint64_t LineCounters::*field) {
    per_line(name, help, [field](const LineStatus& line) { return line.counters.*field; });
  }

  void device_counter(const char* name, const char* help, std::uint64_t DeviceCounters::*field) {
    per_device(name, help, [field](const DeviceStatus& device) { return device.counters.*field; });
  }

  void tls_expiries(const char* name, const char* help) {
    head(name, help);
    for (const Listener& listener : snapshot_.config->server.listeners) {
      if (!listener.tls || !listener.tls->context) continue;
      const std::string place = label("listener", to_string(listener.endpoint));
      for (const TlsExpiry& each : listener.tls->context->expiries())
        sample(name, place + "," + label("file", each.kind), in_seconds_since_1970(each.date));
    }
    Date first = Date::max();
    for (const ClientStatus& client : snapshot_.clients) {
      if (client.identity) first = std::min(first, client.identity->expires);
    }
    if (first != Date::max()) sample(name, label("file", "client"), in_seconds_since_1970(first));
  }

  void writes(const char* name, const char* help) {
    head(name, help);
    for (std::size_t n = 0; snapshot_.writes != nullptr && n < kWriteOutcomes.size(); ++n)
      sample(name, label("outcome", kWriteOutcomes.at(n)),
             static_cast<double>(snapshot_.writes->total(static_cast<WriteOutcome>(n))));
  }

  std::string text;

 private:
  template <typename Setups, typename Statuses, typename Get>
  void per_named(const char* name, const char* help, const char* kind, const Setups& setups, const Statuses& statuses,
                 Get get) {
    if (!statuses.empty()) head(name, help);
    for (std::size_t n = 0; n < statuses.size(); ++n)
      sample(name, label(kind, setups[n].name), static_cast<double>(get(statuses[n])));
  }

  std::string line_label(std::size_t line) const { return label("line", snapshot_.config->lines[line].setup.name); }

  void head(std::string_view name, const char* help) {
    text += fmt::format("# HELP rtugate_{0} {1}\n# TYPE rtugate_{0} {2}\n", name, help,
                        name.ends_with("_total") ? "counter" : "gauge");
  }

  void sample(const char* name, const std::string& labels, double value) {
    text += fmt::format("rtugate_{}{} {}\n", name, labels.empty() ? "" : "{" + labels + "}", value);
  }

  const Snapshot& snapshot_;
};

}  // namespace

std::string metrics_text(const Snapshot& snapshot) {
  MetricsWriter out{snapshot};
  const ClientCounters& connections = snapshot.connections;
  out.single("build_info", "Always 1.", 1, label("version", RTUGATE_VERSION));
  out.single("uptime_seconds", "Time since the start.", in_seconds(snapshot.now - snapshot.started));
  out.single("clients", "Open connections.", static_cast<double>(snapshot.clients.size()));
  out.single("clients_limit", "The setting max_clients.", snapshot.config->server.max_clients);
  out.single("clients_accepted_total", "Connections let in.", static_cast<double>(connections.accepted));
  out.single("clients_refused_total", "Connections refused by the rules, by TLS or for lack of room.",
             static_cast<double>(connections.refused));
  out.single("clients_evicted_total", "Idle connections closed to make room.",
             static_cast<double>(connections.evicted));
  out.single("clients_faulty_total", "Connections closed for a broken or unfinished request.",
             static_cast<double>(connections.faulty));
  out.single("tls_handshakes_total", "TLS handshakes that succeeded.", static_cast<double>(connections.handshakes));
  out.single("tls_handshake_failures_total", "TLS handshakes that failed or were given up.",
             static_cast<double>(connections.failed_handshakes));
  out.tls_expiries("tls_expiry_timestamp_seconds",
                   "When a TLS file runs out, or the first connected client's certificate.");
  out.writes("writes_total", "Requests that change state.");
  if (snapshot.config->history)
    out.single("history_up", "0 while the history file cannot be written.", snapshot.history_error.empty() ? 1 : 0);

  out.per_line("line_up", "1 while the port is open.", [](const LineStatus& line) { return line.port_open; });
  out.per_line("line_waiting_requests", "Requests in the queue.", [](const LineStatus& line) { return line.waiting; });
  out.per_line("line_busy_seconds_total", "Time spent on exchanges and their silences.",
               [](const LineStatus& line) { return in_seconds(line.counters.load.total()); });
  out.per_line("line_overheard_kept_total", "Overheard replies whose values were kept.",
               [](const LineStatus& line) { return line.overheard ? line.overheard->kept : 0; });
  out.per_line("line_overheard_doubtful_total", "Overheard replies that could not be put down to one request.",
               [](const LineStatus& line) { return line.overheard ? line.overheard->doubtful : 0; });
  out.line_counter("line_frames_sent_total", "Frames sent.", &LineCounters::frames_sent);
  out.line_counter("line_stray_bytes_total", "Bytes heard that were part of no frame.", &LineCounters::stray_bytes);
  out.line_counter("line_foreign_frames_total", "Frames heard from a device that was not asked.",
                   &LineCounters::foreign_frames);
  out.line_counter("line_other_master_frames_total", "Requests heard from a second master.",
                   &LineCounters::other_master_frames);
  out.line_counter("line_busy_refusals_total", "Requests answered with exception 06.", &LineCounters::busy_refusals);
  out.line_counter("line_jams_total", "Times that the line never fell silent.", &LineCounters::jams);
  out.line_counter("line_port_losses_total", "Times that the open port was lost.", &LineCounters::port_losses);

  out.per_master("master_up", "1 while the port is open.", [](const MasterStatus& each) { return each.port_open; });
  out.master_counter("master_requests_total", "Requests for the gateway's units.", &MasterCounters::requests);
  out.master_counter("master_repeats_total", "Requests that joined the one before.", &MasterCounters::repeats);
  out.master_counter("master_answers_total", "Answers sent.", &MasterCounters::answers);
  out.master_counter("master_exceptions_total", "Answers that were exceptions.", &MasterCounters::exceptions);
  out.master_counter("master_dropped_total", "Requests that ran out of time or were given up.",
                     &MasterCounters::dropped);
  out.master_counter("master_foreign_frames_total", "Frames to and from other slaves.",
                     &MasterCounters::foreign_frames);
  out.master_counter("master_stray_bytes_total", "Bytes heard that were part of no frame.",
                     &MasterCounters::stray_bytes);
  out.master_counter("master_port_losses_total", "Times that the open port was lost.", &MasterCounters::port_losses);

  out.per_watchdog("watchdog_armed", "1 while its client keeps asking.",
                   [](const WatchdogStatus& each) { return each.state == WatchdogState::armed; });
  out.per_watchdog("watchdog_tripped", "1 while its client is silent.",
                   [](const WatchdogStatus& each) { return each.state == WatchdogState::tripped; });
  out.per_watchdog("watchdog_trips_total", "Times that it has tripped.", std::mem_fn(&WatchdogStatus::trips));
  out.per_watchdog("watchdog_pending_writes", "Safe values that are due and not confirmed.",
                   std::mem_fn(&WatchdogStatus::writes_pending));

  out.per_device("device_up", "0 while it is offline or its port is missing.",
                 [](const DeviceStatus& device) { return device.state != DeviceState::offline; });
  out.device_counter("device_requests_total", "Requests, polls included.", &DeviceCounters::requests);
  out.device_counter("device_failures_total", "Requests answered with exception 0B.", &DeviceCounters::failures);
  out.device_counter("device_exceptions_total", "Requests refused by the instrument or its driver.",
                     &DeviceCounters::exceptions);
  out.device_counter("device_shared_reads_total", "Reads that shared another client's frame.", &DeviceCounters::shared);
  out.device_counter("device_cached_reads_total", "Reads answered from memory.", &DeviceCounters::cached);
  out.device_counter("device_replies_total", "Valid replies.", &DeviceCounters::replies);
  out.device_counter("device_timeouts_total", "Frames without a valid reply in time.", &DeviceCounters::timeouts);
  out.device_counter("device_retries_total", "Frames sent again.", &DeviceCounters::retries);
  out.device_counter("device_late_replies_total", "Replies that came after the timeout.", &DeviceCounters::late);
  out.device_counter("device_garbled_replies_total", "Timeouts during which only stray bytes came.",
                     &DeviceCounters::garbled);
  out.per_device("device_response_seconds_total", "Time until its replies began; divide by the replies for the mean.",
                 [](const DeviceStatus& device) { return in_seconds(device.counters.response_time_sum); });
  return std::move(out.text);
}

}  // namespace rtugate
