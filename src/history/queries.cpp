#include "history/queries.h"

#include <algorithm>

#include "history/format.h"

namespace rtugate {
namespace {

std::optional<Failure> with_history(const std::string& file, const std::function<void(const Database&)>& read) try {
  const Database database{file, false};
  if (has_history_tables(database)) read(database);
  return std::nullopt;
} catch (const DatabaseError& error) {
  return Failure{"cannot read " + file + ": " + error.what()};
}

std::string frames_of(const Database& database, std::int64_t event) {
  auto rows = database.query("SELECT json FROM frames WHERE event = ?", {event});
  return rows.next() ? rows.text(0) : "";
}

std::optional<Event> event_of(const Database& database, std::int64_t id) {
  auto rows = database.query(
      "SELECT began, ended, kind, unit, line, cause, text, count, merged, is_over FROM events WHERE id = ?", {id});
  if (!rows.next()) return std::nullopt;
  return Event{id,
               rows.integer(0),
               rows.integer(1),
               rows.text(2),
               std::optional<int>{rows.optional_integer(3)},
               rows.text(4),
               rows.text(5),
               rows.text(6),
               rows.integer(7),
               rows.integer(8),
               rows.integer(9) != 0};
}

std::vector<std::int64_t> ids_for(const Database& database, const HistoryQuery& query) {
  std::vector<std::int64_t> ids;
  auto rows = database.query(
      "SELECT id FROM events INDEXED BY events_by_end WHERE ended >= ?1 AND id < ?2 AND (?3 < 0 OR unit = ?3) AND "
      "(?4 = '' OR kind = ?4) ORDER BY id DESC LIMIT ?5",
      {query.since, (query.until + 1) * kIdsInAMillisecond, std::int64_t{query.unit.value_or(-1)}, query.kind,
       query.most});
  while (rows.next()) ids.push_back(rows.integer(0));
  std::ranges::reverse(ids);
  return ids;
}

}  // namespace

std::optional<Failure> read_events(const std::string& file, const HistoryQuery& query,
                                   const std::function<void(const Event&)>& take) {
  return with_history(file, [&](const Database& database) {
    for (const std::int64_t id : ids_for(database, query)) {
      auto event = event_of(database, id);
      if (event && query.with_frames) event->frames = frames_of(database, id);
      if (event) take(*event);
    }
  });
}

Result<std::string> read_frames(const std::string& file, std::int64_t event) {
  std::string frames;
  if (auto failure = with_history(file, [&](const Database& database) { frames = frames_of(database, event); }))
    return *failure;
  return frames;
}

Result<Charts> read_charts(const std::string& file, const HistoryQuery& query, std::int64_t step,
                           const std::vector<Minute>& unsaved) {
  Charts charts;
  const std::int64_t first = query.since / (1min / 1ms);
  const std::int64_t last = query.until / (1min / 1ms);
  const auto add = [&](const Minute& each) {
    if (each.minute < first || each.minute > last) return;
    Stretch& stretch = charts[each.line][each.minute / step * step];
    stretch = {stretch.minutes + 1, stretch.load + each.load, stretch.replies + each.replies,
               stretch.response_microseconds +
                   static_cast<double>(each.replies) * static_cast<double>(each.response_microseconds)};
  };
  const auto failure = with_history(file, [&](const Database& database) {
    auto rows = database.query(
        "SELECT minute, line, load, replies, response_us FROM minutes WHERE minute BETWEEN ? AND ?", {first, last});
    while (rows.next()) add({rows.integer(0), rows.text(1), rows.integer(2), rows.integer(3), rows.integer(4)});
  });
  if (failure) return *failure;
  std::ranges::for_each(unsaved, add);
  return charts;
}

}  // namespace rtugate
