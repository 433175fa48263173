#include <fmt/core.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <ctime>

#include "cli/support/http_api.h"
#include "history/queries.h"
#include "status/history_routes.h"

namespace rtugate {
namespace {

// An age, or a time as it is printed. A time of day by itself is the last one that has passed.
std::optional<WallTime> parse_moment(const std::string& text, WallTime now) {
  if (const auto age = parse_age(text)) return now - *age / 1ms;
  for (const std::string_view form : {"%F %T", "%F %R", "%FT%T", "%FT%R", "%FT%TZ", "%F", "%T", "%R"}) {
    std::tm time = local_time(now);
    time.tm_hour = time.tm_min = time.tm_sec = 0;
    const char* const end = ::strptime(text.c_str(), std::string{form}.c_str(), &time);
    if (end == nullptr || *end != '\0') continue;
    const auto moment_of = [&](std::tm fields) {
      fields.tm_isdst = -1;
      return WallTime{1000} * (form.ends_with('Z') ? ::timegm(&fields) : std::mktime(&fields));
    };
    if (!form.starts_with("%F") && moment_of(time) > now) --time.tm_mday;
    return moment_of(time);
  }
  return std::nullopt;
}

void print_event(const Event& event, bool with_frames) {
  std::array<char, 32> time{};
  const std::tm local = local_time(event.began);
  std::strftime(time.data(), time.size(), "%F %T", &local);
  const std::string extent = extent_of(event);
  const bool is_spell = event.is_spell();
  const std::string head =
      is_spell ? fmt::format("{} on {}, {}{}", event.cause, event.line, extent, extent.empty() ? "" : "; ") : "";
  fmt::print("{}  {}\n", time.data(),
             without_controls(fmt::format("{:8}  {}{}{}", event.kind, head, event.text,
                                          is_spell || extent.empty() ? "" : " (" + extent + ")")));
  if (!with_frames || event.frames.empty()) return;
  for (const Fetched& frame : Fetched::parse(event.frames)) fmt::print("    {}\n", frame_text(frame, true));
}

Result<HistoryQuery> query_for(const HistoryOptions& options) {
  HistoryQuery query{.kind = options.kind, .with_frames = options.frames || options.json};
  if (options.unit >= 0) query.unit = options.unit;
  for (const auto& [text, end] : {std::pair{options.since, &query.since}, {options.until, &query.until}}) {
    const auto moment = text.empty() ? *end : parse_moment(text, wall_time_now());
    if (!moment)
      return Failure{
          in_quotes(text) +
          " is no time; write an age such as 30min, 12h or 7d, or a time such as 03:00 or \"2026-01-31 03:00\""};
    *end = *moment;
  }
  // As in "--since 22:00 --until 06:00" before midnight.
  if (query.until < query.since && !parse_age(options.until))
    query.until = parse_moment(options.until, wall_time_now() + 24h / 1ms).value_or(query.until);
  if (query.until < query.since) return Failure{"--until lies before --since"};
  return query;
}

}  // namespace

Exit history_command(const std::string& config_path, const HistoryOptions& options) {
  const auto query = query_for(options);
  if (!query) return report(Exit::usage, query.error());
  std::string file = options.file;
  if (file.empty()) {
    const auto config = load_or_report(config_path, false);
    if (!config) return report(Exit::usage, "to read the history all the same, name it with --file");
    if (!config->history)
      return report(Exit::usage,
                    "the history is off; add \"history: {file: /var/lib/rtugate/history.db}\" to the configuration");
    file = config->history->file;
  }
  if (::access(file.c_str(), R_OK) != 0) {
    const int error = errno;
    return report(Exit::failure,
                  fmt::format("cannot read {}: {}; {}", file, error_text(error),
                              error == EACCES ? "try it with sudo" : "the gateway makes it when it runs"));
  }
  int count = 0;
  const auto failure = read_events(file, *query, [&](const Event& event) {
    options.json ? fmt::print("{}\n{}", count == 0 ? "[" : ",", event_json(event, true))
                 : print_event(event, options.frames);
    ++count;
  });
  if (options.json && (count > 0 || !failure)) fmt::print("{}\n", count == 0 ? "[]" : "\n]");
  if (failure) return report(Exit::failure, failure->message);
  return count > 0 || options.json ? Exit::success : report(Exit::success, "there are no such events");
}

}  // namespace rtugate
