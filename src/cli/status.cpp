#include <fmt/core.h>

#include "cli/commands.h"
#include "cli/support/http_api.h"
#include "cli/support/table.h"

namespace rtugate {
namespace {

Strings cells_of(const Fetched& object, const Strings& keys) {
  Strings cells;
  for (const std::string& key : keys) cells.push_back(shown(object.at(key)));
  return cells;
}

std::vector<Strings> masters_table(const Fetched& status, std::string& diagnoses) {
  std::vector<Strings> table = {
      {"master", "port", "settings", "requests", "answers", "exceptions", "dropped", "stray bytes", "state"}};
  for (const Fetched& master : status.value("masters", Fetched::array())) {
    Strings& row = table.emplace_back(
        cells_of(master, {"name", "port", "settings", "requests", "answers", "exceptions", "dropped", "stray_bytes"}));
    row.emplace_back(master.at("open") == true ? "open" : "no port");
    if (!master.at("diagnosis").is_null())
      diagnoses += fmt::format("master {}: {}\n", row[0], shown(master.at("diagnosis").at("text")));
    for (const Fetched& warning : master.at("warnings"))
      diagnoses += fmt::format("master {}: {}\n", row[0], shown(warning.at("text")));
  }
  return table;
}

std::vector<Strings> watchdogs_table(const Fetched& status) {
  std::vector<Strings> table = {{"watchdog", "client", "state", "trips", "safe values pending", "silent"}};
  for (const Fetched& watchdog : status.value("watchdogs", Fetched::array())) {
    const Fetched& silent = watchdog.at("silent_seconds");
    table.emplace_back(cells_of(watchdog, {"name", "client", "state", "trips", "writes_pending"}))
        .push_back(silent.is_null() ? "never heard" : fmt::format("{:.1f} s", silent.get<double>()));
  }
  return table;
}

std::vector<Strings> overheard_table(const Fetched& lines) {
  std::vector<Strings> rows = {{"overheard on", "address", "unit", "table", "first", "count", "period", "age"}};
  const auto seconds = [](const Fetched& time) {
    return time.is_null() ? "-" : fmt::format("{:.2f} s", time.get<double>());
  };
  for (const Fetched& line : lines) {
    if (!line.contains("overheard") || line.at("overheard").is_null()) continue;
    for (const Fetched& range : line.at("overheard").at("ranges")) {
      rows.push_back({shown(line.at("name")), shown(range.at("address")),
                      range.at("unit").is_null() ? "-" : shown(range.at("unit")), shown(range.at("table")),
                      shown(range.at("first")), shown(range.at("count")), seconds(range.at("period_seconds")),
                      seconds(range.at("age_seconds"))});
    }
  }
  return rows;
}

std::vector<Strings> certificates_table(const Fetched& status) {
  std::vector<Strings> rows = {{"TLS on", "file", "name", "role", "expires", "days left"}};
  const auto days_left = [](const Fetched& each) {
    const double seconds = each.at("seconds_left").get<double>();
    return seconds < 0 ? "EXPIRED" : fmt::format("{:.0f}", seconds / 86400);
  };
  for (const Fetched& each : status.value("certificates", Fetched::array())) {
    rows.push_back({shown(each.at("listener")), shown(each.at("file")), shown(each.at("subject")), "",
                    shown(each.at("expires")), days_left(each)});
  }
  for (const Fetched& client : status.at("clients")) {
    const Fetched tls = client.value("tls", Fetched{});
    if (tls.is_null()) continue;
    rows.push_back({shown(client.at("address")), "client", shown(tls.at("subject")), shown(tls.at("role")),
                    shown(tls.at("expires")), days_left(tls)});
  }
  return rows;
}

std::string notes_on_line(const Fetched& line) {
  const std::string name = shown(line.at("name"));
  std::string notes;
  if (!line.at("diagnosis").is_null())
    notes += fmt::format("line {}: {}\n", name, shown(line.at("diagnosis").at("text")));
  if (const Fetched advice = line.value("advice", Fetched{}); !advice.is_null())
    notes += fmt::format("line {}: {}\n", name, shown(advice.at("text")));
  for (const Fetched& warning : line.value("warnings", Fetched::array()))
    notes += fmt::format("line {}: {}\n", name, shown(warning.at("text")));
  return notes;
}

std::string status_text(const Fetched& status) {
  const Strings device_keys = {"unit",     "name", "state",   "requests",  "failures",
                               "timeouts", "late", "garbled", "exceptions"};
  const Strings client_keys = {"address", "priority", "access", "requests", "exceptions", "idle_seconds"};
  std::vector<Strings> lines = {{"line", "port", "settings", "waiting", "stray bytes", "state", "load"}};
  std::vector<Strings> devices = {{"unit", "name", "state", "requests", "failures", "timeouts", "late", "garbled",
                                   "exceptions", "response", "line"}};
  std::vector<Strings> points = {{"unit", "point", "value", "age"}};
  std::vector<Strings> clients = {{"client", "priority", "access", "requests", "exceptions", "seconds idle"}};
  std::string diagnoses;
  for (const Fetched& line : status.at("lines")) {
    Strings& row = lines.emplace_back(cells_of(line, {"name", "port", "settings", "waiting", "stray_bytes"}));
    row.insert(row.end(), {line.at("open") == true ? "open" : "no port",
                           fmt::format("{:.0f}%", 100 * line.at("load").get<double>())});
    diagnoses += notes_on_line(line);
    for (const Fetched& device : line.at("devices")) {
      const Fetched& times = device.at("response_ms");
      Strings& cells = devices.emplace_back(cells_of(device, device_keys));
      cells.insert(cells.end(), {times.empty() ? "" : fmt::format("{:.1f} ms", times.back().get<double>()), row[0]});
      const Fetched& diagnosis = device.at("diagnosis");
      if (!diagnosis.is_null() && diagnosis != line.at("diagnosis"))
        diagnoses += fmt::format("unit {}: {}\n", cells[0], shown(diagnosis.at("text")));
      for (const Fetched& point : device.at("points")) {
        points.push_back(
            {cells[0], shown(point.at("name")),
             point.at("value").is_null() ? "fault" : shown(point.at("value")) + " " + shown(point.at("unit")),
             fmt::format("{:.1f} s", point.at("age_seconds").get<double>())});
      }
    }
  }
  for (const Fetched& client : status.at("clients")) clients.push_back(cells_of(client, client_keys));
  std::vector<Strings> masters = masters_table(status, diagnoses);
  std::string text = fmt::format("rtugate {}, up {:.0f} s, clients: {}\n", shown(status.at("version")),
                                 status.at("uptime_seconds").get<double>(), shown(status.at("client_count")));
  if (status.value("simulated", false)) text += "SIMULATED: every value is made up\n";
  if (const Fetched history = status.value("history", Fetched{}); !history.is_null() && !history.at("error").is_null())
    diagnoses += fmt::format("history: cannot write {}: {}\n", shown(history.at("file")), shown(history.at("error")));
  std::vector<Strings> overheard = overheard_table(status.at("lines"));
  std::vector<Strings> watchdogs = watchdogs_table(status);
  std::vector<Strings> certificates = certificates_table(status);
  for (const auto* table : {&lines, &devices, &overheard, &points, &masters, &watchdogs, &clients, &certificates})
    text += table->size() > 1 ? "\n" + as_table(*table) : "";
  return diagnoses.empty() ? text : text + "\n" + diagnoses;
}

}  // namespace

Exit status_command(const std::string& config_path, const WatchOptions& options) {
  const auto server = http_endpoint(options, config_path);
  if (!server) return Exit::usage;
  const auto status = fetch(*server, "/api/status");
  if (!status) return report(Exit::failure, status.error());
  fmt::print("{}", options.json ? status->dump(2) + "\n" : status_text(*status));
  return Exit::success;
}

}  // namespace rtugate
