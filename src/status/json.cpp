#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "history/event.h"
#include "line/diagnosis.h"
#include "server/tls/certificate.h"
#include "status/advice.h"
#include "status/json_text.h"
#include "status/meaning.h"
#include "status/number_json.h"
#include "status/point_values.h"
#include "status/snapshot.h"

namespace rtugate {
namespace {

using Json = nlohmann::ordered_json;

double rounded(double value) { return std::round(value * 1000) / 1000; }
Json seconds_since(Time then, Time now) { return then == kLongAgo ? Json{} : Json(rounded(in_seconds(now - then))); }
Json diagnosis_json(const Diagnosis& found) {
  return found.cause.empty() ? Json{} : Json{{"cause", found.cause}, {"text", found.text}};
}

// A browser would round a larger number on reading it.
Json status_number(const Number& number) {
  return number.is_exact() && std::abs(number.value()) >= kFirstDoubtfulCount ? Json(number.text()) : json_of(number);
}

Json points_json(const Snapshot& snapshot, const DeviceLink& link) {
  const Device& device = link.device();
  Json points = Json::array();
  if (!device.profile || !device.listed) return points;
  std::vector<const Point*> ordered;
  for (const Point& point : device.profile->points) ordered.push_back(&point);
  std::stable_partition(ordered.begin(), ordered.end(),
                        [](const Point* point) { return point->encoding.type != PointType::bit; });
  for (const Point* each : ordered) {
    const Point& point = *each;
    const auto held = link.line->hold_values();
    const auto known = latest_value(point, *device.profile,
                                    [&](const Lookup& lookup) { return link.line->recall(link.index, lookup); });
    if (!known) continue;
    Json value;
    if (known->value.number) value = status_number(*known->value.number);
    if (known->value.text) value = *known->value.text;
    points.push_back({{"name", point.name},
                      {"value", value},
                      {"unit", known->is_count ? "counts" : point.unit},
                      {"age_seconds", seconds_since(std::min(known->sampled, snapshot.now), snapshot.now)}});
  }
  return points;
}

Json device_json(const Snapshot& snapshot, std::size_t line, const DeviceStatus& status) {
  const Device& device = snapshot.config->device({line, status.device});
  const DeviceCounters& counters = status.counters;
  Json times = Json::array();
  for (const float milliseconds : counters.response_milliseconds) times.push_back(rounded(milliseconds));
  return {{"unit", number(device.unit)},
          {"name", device.name},
          {"address", number(device.address)},
          {"protocol", device.protocol},
          {"profile", device.profile ? device.profile->name : ""},
          {"state", to_string(status.state)},
          {"cut_off", status.is_cut_off},
          {"diagnosis", diagnosis_json(diagnose(device, status, snapshot.lines[line], snapshot.now))},
          {"requests", counters.requests},
          {"failures", counters.failures},
          {"exceptions", counters.exceptions},
          {"failed_in_a_row", counters.failed_in_a_row},
          {"replies", counters.replies},
          {"timeouts", counters.timeouts},
          {"retries", counters.retries},
          {"late", counters.late},
          {"garbled", counters.garbled},
          {"foreign", counters.foreign},
          {"mismatched", counters.mismatched},
          {"shared", counters.shared},
          {"cached", counters.cached},
          {"last_reply_seconds", seconds_since(counters.last_reply, snapshot.now)},
          {"response_ms", times},
          {"points", points_json(snapshot, {snapshot.links[line], status.device})}};
}

Json overheard_json(const Snapshot& snapshot, const LineSetup& line, const std::optional<OverheardStatus>& status) {
  if (!status) return {};
  Json ranges = Json::array();
  for (const HeardRange& heard : status->ranges) {
    const auto device = std::find_if(line.devices.begin(), line.devices.end(),
                                     [&](const Device& each) { return each.address == heard.address; });
    ranges.push_back({{"address", number(heard.address)},
                      {"unit", device == line.devices.end() ? Json{} : Json(number(device->unit))},
                      {"table", to_string(heard.range.table)},
                      {"first", heard.range.first},
                      {"count", heard.range.count},
                      {"requests", heard.requests},
                      {"period_seconds", heard.requests > 1 ? Json(rounded(in_seconds(heard.period))) : Json{}},
                      {"age_seconds", seconds_since(heard.sampled, snapshot.now)}});
  }
  return {{"requests", status->requests}, {"kept", status->kept}, {"doubtful", status->doubtful}, {"ranges", ranges}};
}

Json advice_json(const std::optional<Advice>& advice) {
  if (!advice) return {};
  return {{"client", advice->client},
          {"share", rounded(advice->share)},
          {"ranges", advice->ranges},
          {"setting", advice->setting},
          {"expected_load", rounded(advice->expected_load)},
          {"text", advice->text}};
}

Json line_json(const Snapshot& snapshot, std::size_t index) {
  const LineConfig& line = snapshot.config->lines[index];
  const LineStatus& status = snapshot.lines[index];
  const LineCounters& counters = status.counters;
  Json devices = Json::array();
  for (const DeviceStatus& device : status.devices) devices.push_back(device_json(snapshot, index, device));
  Json warnings = Json::array();
  for (const PortWarning& warning : status.warnings) warnings.push_back(diagnosis_json({warning.cause, warning.text}));
  return {{"name", line.setup.name},
          {"port", line.port.path},
          {"settings", settings_text(line.setup)},
          {"open", status.port_open},
          {"diagnosis", diagnosis_json(diagnose(status, snapshot.now))},
          {"warnings", warnings},
          {"load", rounded(counters.load.share(snapshot.now))},
          {"advice", advice_json(advise(*snapshot.config, index, status, snapshot.now))},
          {"waiting", status.waiting},
          {"frames_sent", counters.frames_sent},
          {"stray_bytes", counters.stray_bytes},
          {"foreign_frames", counters.foreign_frames},
          {"busy_refusals", counters.busy_refusals},
          {"port_losses", counters.port_losses},
          {"overheard", overheard_json(snapshot, line.setup, status.overheard)},
          {"devices", devices}};
}

Json masters_json(const Snapshot& snapshot) {
  Json masters = Json::array();
  for (std::size_t n = 0; n < snapshot.masters.size(); ++n) {
    const MasterSetup& setup = snapshot.config->server.masters[n];
    const MasterStatus& status = snapshot.masters[n];
    const MasterCounters& counters = status.counters;
    Json warnings = Json::array();
    for (const PortWarning& each : status.warnings) warnings.push_back(diagnosis_json({each.cause, each.text}));
    masters.push_back({{"name", setup.name},
                       {"port", setup.port.path},
                       {"settings", to_string(setup.serial)},
                       {"protocol", setup.protocol()},
                       {"open", status.port_open},
                       {"diagnosis", diagnosis_json(diagnose(setup, status))},
                       {"warnings", warnings},
                       {"requests", counters.requests},
                       {"repeats", counters.repeats},
                       {"answers", counters.answers},
                       {"exceptions", counters.exceptions},
                       {"dropped", counters.dropped},
                       {"foreign_frames", counters.foreign_frames},
                       {"stray_bytes", counters.stray_bytes},
                       {"port_losses", counters.port_losses},
                       {"idle_seconds", seconds_since(status.last_request, snapshot.now)}});
  }
  return masters;
}

Json watchdogs_json(const Snapshot& snapshot) {
  Json watchdogs = Json::array();
  for (std::size_t n = 0; n < snapshot.watchdogs.size(); ++n) {
    const WatchdogSetup& setup = snapshot.config->routing.watchdogs[n];
    const WatchdogStatus& status = snapshot.watchdogs[n];
    Json cut_off = Json::array();
    for (const DeviceRef device : setup.cut_off) cut_off.push_back(number(snapshot.config->device(device).unit));
    watchdogs.push_back({{"name", setup.name},
                         {"client", to_string(setup.who)},
                         {"state", kWatchdogStates.at(static_cast<std::size_t>(status.state))},
                         {"silent_for_seconds", rounded(in_seconds(setup.silent_for))},
                         {"silent_seconds", seconds_since(status.last_heard, snapshot.now)},
                         {"trips", status.trips},
                         {"writes", setup.writes.size()},
                         {"writes_pending", status.writes_pending},
                         {"cut_off", cut_off}});
  }
  return watchdogs;
}

Json history_status_json(const Snapshot& snapshot) {
  if (!snapshot.config->history) return {};
  return {{"file", snapshot.config->history->file},
          {"error", snapshot.history_error.empty() ? Json{} : Json(snapshot.history_error)},
          {"now_ms", wall_time_now()}};
}

Json certificates_json(const Snapshot& snapshot) {
  Json certificates = Json::array();
  for (const Listener& listener : snapshot.config->server.listeners) {
    if (!listener.tls || !listener.tls->context) continue;
    for (const TlsExpiry& each : listener.tls->context->expiries()) {
      certificates.push_back({{"listener", to_string(listener.endpoint)},
                              {"file", each.kind},
                              {"subject", each.subject},
                              {"expires", date_text(each.date)},
                              {"seconds_left", (each.date - snapshot.date) / 1s}});
    }
  }
  return certificates;
}

Json identity_json(const Snapshot& snapshot, const std::optional<TlsIdentity>& identity) {
  if (!identity) return {};
  return {{"subject", identity->subject},
          {"role", identity->role ? Json(*identity->role) : Json{}},
          {"expires", date_text(identity->expires)},
          {"seconds_left", (identity->expires - snapshot.date) / 1s}};
}

}  // namespace

std::string status_json(const Snapshot& snapshot) {
  constexpr std::size_t kMostClientsListed = 256;
  Json lines = Json::array();
  for (std::size_t line = 0; line < snapshot.lines.size(); ++line) lines.push_back(line_json(snapshot, line));
  Json clients = Json::array();
  for (const ClientStatus& client : snapshot.clients) {
    if (clients.size() == kMostClientsListed) break;
    clients.push_back({{"address", to_string(client.peer)},
                       {"priority", client.access.priority == Priority::high ? "high" : "normal"},
                       {"access", client.access.read_only ? "read-only" : "read-write"},
                       {"tls", identity_json(snapshot, client.identity)},
                       {"requests", client.requests},
                       {"exceptions", client.exceptions},
                       {"connected_seconds", seconds_since(client.connected, snapshot.now)},
                       {"idle_seconds", seconds_since(client.last_active, snapshot.now)}});
  }
  return json_text({{"version", RTUGATE_VERSION},
                    {"simulated", snapshot.config->is_simulated},
                    {"uptime_seconds", seconds_since(snapshot.started, snapshot.now)},
                    {"lines", lines},
                    {"masters", masters_json(snapshot)},
                    {"watchdogs", watchdogs_json(snapshot)},
                    {"history", history_status_json(snapshot)},
                    {"certificates", certificates_json(snapshot)},
                    {"client_count", snapshot.clients.size()},
                    {"clients", clients}});
}

std::string frames_json(const std::vector<LoggedFrame>& logged) {
  const Duration to_wall_clock = std::chrono::system_clock::now().time_since_epoch() - Clock::now().time_since_epoch();
  Json frames = Json::array();
  for (const LoggedFrame& frame : logged) {
    const auto rtu = as_rtu(frame);
    frames.push_back({{"time_us", (frame.at.time_since_epoch() + to_wall_clock) / 1us},
                      {"line", *frame.line},
                      {"direction", frame.heard ? "in" : "out"},
                      {"kind", kind_name(frame)},
                      {"gap_ms", frame.gap < 24h ? Json(rounded(in_milliseconds(frame.gap))) : Json{}},
                      {"client", frame.client ? *frame.client : ""},
                      {"unit", frame.unit ? Json(number(*frame.unit)) : Json{}},
                      {"protocol", frame.protocol},
                      {"bytes", to_hex(frame.bytes, "")},
                      {"rtu", rtu ? Json(to_hex(*rtu, "")) : Json{}},
                      {"meaning", meaning_of(frame)}});
    if (frame.is_streamed) frames.back()["streamed"] = true;
  }
  return json_text(frames);
}

std::string traffic_json(const TrafficLog::Page& page) {
  return fmt::format(R"({{"next":{},"lost":{},"frames":{}}})", page.next, page.lost, frames_json(page.frames));
}

}  // namespace rtugate
