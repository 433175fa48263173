#include <fmt/core.h>

#include <atomic>
#include <csignal>
#include <ctime>
#include <nlohmann/json.hpp>
#include <thread>

#include "cli/commands.h"
#include "cli/support/pcap.h"
#include "cli/support/table.h"
#include "status/http.h"

namespace rtugate {
namespace {

using Fetched = nlohmann::ordered_json;

std::atomic<bool> is_interrupted = false;

std::optional<Endpoint> http_endpoint(const WatchOptions& options, const std::string& config_path) {
  if (!options.http.empty()) {
    std::string_view address = options.http;
    if (address.starts_with("http://")) address.remove_prefix(7);
    if (address.ends_with('/')) address.remove_suffix(1);
    const auto endpoint = parse_endpoint(address, usual_http_endpoint());
    if (!endpoint) report(Exit::usage, "--http takes an IP address and a port, as in 127.0.0.1:8502");
    return endpoint;
  }
  const auto config = load_or_report(config_path);
  if (config && config->http) return config->http->for_local_client();
  if (config)
    report(Exit::usage, "this asks the gateway over HTTP, which is off; add \"http: {listen: 127.0.0.1:8502}\" to " +
                            config_path + " and reload");
  return std::nullopt;
}

Result<Fetched> fetch(const Endpoint& server, const std::string& target) {
  const auto body = http_get(server, target);
  if (!body) return body.failure();
  Fetched json = Fetched::parse(*body, nullptr, false);
  if (!json.is_object()) return Failure{fmt::format("what answers at http://{} is not rtugate", to_string(server))};
  return {std::move(json)};
}

std::string shown(const Fetched& value) {
  if (value.is_string()) return without_controls(value.get<std::string>());
  return value.is_number() ? fmt::format("{:.12g}", value.get<double>()) : "";
}

Strings cells_of(const Fetched& object, const Strings& keys) {
  Strings cells;
  for (const std::string& key : keys) cells.push_back(shown(object.at(key)));
  return cells;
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
    if (!line.at("diagnosis").is_null())
      diagnoses += fmt::format("line {}: {}\n", row[0], shown(line.at("diagnosis").at("text")));
    for (const Fetched& warning : line.value("warnings", Fetched::array()))
      diagnoses += fmt::format("line {}: {}\n", row[0], shown(warning.at("text")));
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
  std::string text = fmt::format("rtugate {}, up {:.0f} s, clients: {}\n", shown(status.at("version")),
                                 status.at("uptime_seconds").get<double>(), shown(status.at("client_count")));
  for (const auto* table : {&lines, &devices, &points, &clients})
    text += table->size() > 1 ? "\n" + as_table(*table) : "";
  return diagnoses.empty() ? text : text + "\n" + diagnoses;
}

std::string frame_text(const Fetched& frame) {
  const auto microseconds = frame.at("time_us").get<std::int64_t>();
  const auto seconds = static_cast<std::time_t>(microseconds / 1'000'000);
  std::tm local{};
  ::localtime_r(&seconds, &local);
  return fmt::format("{:02}:{:02}:{:02}.{:06} {:>11}  {:10} {} {:12} {:21} {}", local.tm_hour, local.tm_min,
                     local.tm_sec, microseconds % 1'000'000,
                     frame.at("gap_ms").is_null() ? "" : fmt::format("+{:.2f} ms", frame.at("gap_ms").get<double>()),
                     shown(frame.at("line")), frame.at("direction") == "out" ? ">" : "<", shown(frame.at("kind")),
                     shown(frame.at("client")), shown(frame.at("meaning")));
}

class Monitor {
 public:
  Monitor(const WatchOptions& options, std::optional<PcapFile> capture)
      : options_(options), capture_(std::move(capture)) {}

  bool is_done() const { return is_interrupted || (options_.count > 0 && printed_ >= options_.count); }

  std::optional<Failure> take(const Fetched& page) {
    if (const Fetched& lost = page.at("lost"); lost != 0) {
      fmt::print("{}\n", options_.json ? Fetched{{"lost", lost}}.dump()
                                       : shown(lost) + " frames were lost here, because this monitor did not keep up");
    }
    for (const Fetched& frame : page.at("frames")) {
      if (is_done() || (!options_.line.empty() && frame.at("line") != options_.line) ||
          (options_.unit >= 0 && frame.at("unit") != options_.unit))
        continue;
      fmt::print("{}\n", options_.json ? frame.dump()
                                       : frame_text(frame) +
                                             (options_.hex ? "  [" + to_hex(bytes_in(frame.at("bytes"))) + "]" : ""));
      ++printed_;
      if (!capture_ || frame.at("rtu").is_null() || frame.at("kind") == "echo") continue;
      const bool is_request = frame.at("direction") == "out" || frame.at("kind") == "other-master";
      const std::size_t line = lines_.try_emplace(shown(frame.at("line")), lines_.size()).first->second;
      if (auto failure =
              capture_->add(frame.at("time_us").get<std::int64_t>(), line, is_request, bytes_in(frame.at("rtu"))))
        return failure;
    }
    std::fflush(stdout);
    return std::nullopt;
  }

 private:
  static Bytes bytes_in(const Fetched& digits) { return from_hex(digits.get<std::string>()).value_or(Bytes{}); }

  const WatchOptions& options_;
  std::optional<PcapFile> capture_;
  std::map<std::string, std::size_t> lines_;
  int printed_ = 0;
};

}  // namespace

Exit status_command(const std::string& config_path, const WatchOptions& options) {
  const auto server = http_endpoint(options, config_path);
  if (!server) return Exit::usage;
  const auto status = fetch(*server, "/api/status");
  if (!status) return report(Exit::failure, status.error());
  fmt::print("{}", options.json ? status->dump(2) + "\n" : status_text(*status));
  return Exit::success;
}

Exit monitor_command(const std::string& config_path, const WatchOptions& options) {
  const auto server = http_endpoint(options, config_path);
  if (!server) return Exit::usage;
  const auto status = fetch(*server, "/api/status");
  auto page = status ? fetch(*server, "/api/traffic") : status;
  if (!page) return report(Exit::failure, page.error());
  Strings lines;
  for (const Fetched& line : status->at("lines")) lines.push_back(shown(line.at("name")));
  if (!options.line.empty() && std::count(lines.begin(), lines.end(), options.line) == 0) {
    return report(Exit::usage,
                  fmt::format("no line is named {}; {}", in_quotes(options.line), suggestion(options.line, lines)));
  }
  std::optional<PcapFile> capture;
  if (!options.pcap.empty()) {
    auto created = PcapFile::create(options.pcap);
    if (!created) return report(Exit::failure, created.error());
    capture = std::move(*created);
  }
  for (const int number : {SIGINT, SIGTERM}) std::signal(number, [](int) { is_interrupted = true; });
  fmt::print(stderr, "Watching {}. Ctrl-C ends.\n", options.line.empty() ? joined(lines, ", ") : options.line);
  for (Monitor monitor{options, std::move(capture)}; !monitor.is_done();) {
    if (page->at("frames").size() < 50) std::this_thread::sleep_for(100ms);
    page = fetch(*server, "/api/traffic?from=" + page->at("next").dump());
    if (const auto failure = page ? monitor.take(*page) : page.failure())
      return report(Exit::failure, failure->message);
  }
  return Exit::success;
}

}  // namespace rtugate
