#include "status/history_routes.h"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "history/queries.h"
#include "status/json_text.h"

namespace rtugate {
namespace {

using HistoryJson = nlohmann::ordered_json;

constexpr std::int64_t kEventsInAPage = 300;
constexpr std::int64_t kPointsInAChart = 240;

// The file may hold anything.
HistoryJson frames_in(const std::string& stored) {
  const auto is_shallow = [](int depth, HistoryJson::parse_event_t, const HistoryJson&) { return depth <= 2; };
  HistoryJson frames = HistoryJson::parse(stored, is_shallow, false);
  return frames.is_array() ? frames : HistoryJson::array();
}

std::string length_text(std::int64_t milliseconds) {
  const double seconds = static_cast<double>(milliseconds) / 1000;
  if (seconds < 120) return fmt::format("{:.{}f} s", seconds, seconds < 10 ? 1 : 0);
  if (seconds < 7200) return fmt::format("{:.0f} min", seconds / 60);
  return seconds < 172800 ? fmt::format("{:.1f} h", seconds / 3600) : fmt::format("{:.1f} days", seconds / 86400);
}

struct Asked {
  HistoryQuery query;
  std::int64_t event = 0;
};

std::optional<Asked> parse_history_query(std::string_view text) {
  const WallTime now = wall_time_now();
  Asked asked{{.since = now - 24h / 1ms, .until = now, .most = kEventsInAPage + 1}};
  for (const std::string& part : text.empty() ? Strings{} : split(text, '&')) {
    const Strings sides = split(part, '=');
    const std::int64_t number = parse_integer(sides.back()).value_or(-1);
    const bool is_time = number >= 0 && number < HistoryQuery{}.until;
    if (sides.size() != 2) return std::nullopt;
    if (sides[0] == "kind") {
      asked.query.kind = sides[1];
    } else if (sides[0] == "event" && number >= 0) {
      asked.event = number;
    } else if (sides[0] == "unit" && number >= 0 && number <= UINT8_MAX) {
      asked.query.unit = static_cast<int>(number);
    } else if ((sides[0] == "since" || sides[0] == "until") && is_time) {
      (sides[0] == "since" ? asked.query.since : asked.query.until) = number;
    } else {
      return std::nullopt;
    }
  }
  return asked;
}

Result<std::string> events_page(const std::string& file, const HistoryQuery& query) {
  Strings events;
  if (auto failure = read_events(file, query, [&](const Event& event) { events.push_back(event_json(event, false)); }))
    return *failure;
  const bool has_more = std::ssize(events) > kEventsInAPage;
  if (has_more) events.erase(events.begin());
  return fmt::format(R"({{"more":{},"events":[{}]}})", has_more, joined(events, ","));
}

Result<std::string> frames_page(const std::string& file, std::int64_t event) {
  const auto frames = read_frames(file, event);
  if (!frames) return frames.failure();
  return json_text({{"frames", frames_in(*frames)}});
}

Result<std::string> minutes_page(const std::string& file, const HistoryQuery& query,
                                 const std::vector<Minute>& unsaved) {
  const std::int64_t step = std::max<std::int64_t>((query.until - query.since) / (1min / 1ms) / kPointsInAChart, 1);
  const auto charts = read_charts(file, query, step, unsaved);
  if (!charts) return charts.failure();
  Strings lines;
  for (const auto& [line, stretches] : *charts) {
    Strings points;
    for (const auto& [minute, sums] : stretches) {
      const double response = sums.response_microseconds / 1000 / static_cast<double>(sums.replies);
      points.push_back(fmt::format(R"({{"time_ms":{},"load":{:.3f},"response_ms":{}}})", minute * (1min / 1ms),
                                   static_cast<double>(sums.load) / 1000 / static_cast<double>(sums.minutes),
                                   sums.replies > 0 ? fmt::format("{:.3f}", response) : "null"));
    }
    lines.push_back(fmt::format(R"({{"name":{},"points":[{}]}})", json_text(line), joined(points, ",")));
  }
  return fmt::format(R"({{"step_seconds":{},"lines":[{}]}})", 60 * step, joined(lines, ","));
}

HttpAnswer as_answer(const Result<std::string>& page) {
  if (!page) return {.status = 503, .body = page.error() + "\n"};
  return {.type = "application/json", .body = *page};
}

}  // namespace

HttpAnswer answer_history(std::string_view path, std::string_view query, const Watched& watched) {
  const std::string& file = watched.history_file;
  if (file.empty()) return {.status = 404, .body = "the history is off; add \"history\" to the configuration\n"};
  const auto asked = parse_history_query(query);
  if (!asked)
    return {.status = 400, .body = "it takes since and until in milliseconds since 1970, unit, kind and event\n"};
  if (path.ends_with("/frames")) return {.slowly = [=] { return as_answer(frames_page(file, asked->event)); }};
  if (!path.ends_with("/minutes")) return {.slowly = [=] { return as_answer(events_page(file, asked->query)); }};
  return {.slowly = [=, unsaved = watched.unsaved_minutes()] {
    return as_answer(minutes_page(file, asked->query, unsaved));
  }};
}

std::string extent_of(const Event& event) {
  const bool is_spell = event.is_spell();
  Strings parts;
  if (is_spell && event.count > 0)
    parts.push_back(fmt::format("{} request{} failed", event.count, event.count == 1 ? "" : "s"));
  if (!is_spell && event.count > 1) parts.push_back(fmt::format("{} times", event.count));
  if (event.ended > event.began)
    parts.push_back((parts.empty() ? "for " : "in ") + length_text(event.ended - event.began));
  std::string text = joined(parts, " ");
  if (is_spell && event.merged > 1) text += fmt::format(", in {} spells", event.merged);
  if (!is_spell && event.count > 1) text += "; this was the last";
  return event.is_over ? text : text + (text.empty() ? "" : ", ") + "no end recorded";
}

std::string event_json(const Event& event, bool with_frames) {
  HistoryJson json{{"id", event.id},
                   {"time", utc_text(std::chrono::system_clock::time_point{event.began * 1ms})},
                   {"time_ms", event.began},
                   {"kind", event.kind}};
  if (event.unit) json["unit"] = *event.unit;
  if (!event.line.empty()) json["line"] = event.line;
  if (!event.cause.empty()) json["cause"] = event.cause;
  json.update({{"text", event.text},
               {"seconds", static_cast<double>(event.ended - event.began) / 1000},
               {"count", event.count},
               {"merged", event.merged},
               {"is_over", event.is_over},
               {"extent", extent_of(event)}});
  if (with_frames && event.kind == "fault") json["frames"] = frames_in(event.frames);
  return json_text(json);
}

}  // namespace rtugate
