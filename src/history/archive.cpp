#include "history/archive.h"

#include <algorithm>
#include <map>
#include <utility>

#include "history/format.h"

namespace rtugate {
namespace {

// For SQLite's log and its index.
constexpr std::int64_t kRoomBesideFile = kMebibyte / 2;
constexpr std::int64_t kRowsAtOnce = 200;
// Removing each row as soon as it is too old would double what is written.
constexpr Duration kExpiredTogether = 1h;

Database::Bound bound(std::optional<std::int64_t> number) {
  return number ? Database::Bound{*number} : Database::Bound{};
}

bool remove_minutes(const Database& database, std::int64_t before) {
  return database.run(
             "DELETE FROM minutes WHERE (minute, line) IN (SELECT minute, line FROM minutes WHERE minute < ? "
             "ORDER BY minute LIMIT ?)",
             {before, kRowsAtOnce}) > 0;
}

bool remove_expired(const Database& database, WallTime now, Duration keep) {
  const std::int64_t step = std::min(kExpiredTogether, keep / 10) / 1ms + 1;
  const WallTime before = (now - keep / 1ms) / step * step;
  return database.run("DELETE FROM events WHERE id IN (SELECT id FROM events WHERE ended < ? LIMIT ?)",
                      {before, kRowsAtOnce}) > 0 ||
         remove_minutes(database, before / (1min / 1ms));
}

}  // namespace

const Database& Archive::open(const std::string& file) {
  if (database_ && file == file_ && !database_->has_moved()) return *database_;
  // SQLite would not do this for a file that has been moved, which would then lack its latest events.
  if (database_) database_->run("PRAGMA wal_checkpoint(TRUNCATE)");
  close();
  file_ = file;
  rows_to_go_ = 0;
  const Database database{file, true};
  const bool is_empty = !has_history_tables(database);
  if (is_empty) database.run("PRAGMA auto_vacuum = INCREMENTAL");
  for (const char* setting : {"PRAGMA journal_mode = WAL", "PRAGMA synchronous = FULL", "PRAGMA secure_delete = OFF",
                              "PRAGMA wal_autocheckpoint = 64", "PRAGMA journal_size_limit = 327680"})
    database.run(setting);
  if (is_empty) make_history_tables(database);
  return database_.emplace(database);
}

std::optional<Failure> Archive::save(const HistorySettings& settings, const std::vector<Event>& events,
                                     const std::vector<Minute>& minutes) try {
  const Database& database = open(settings.file);
  database.run("BEGIN IMMEDIATE");
  for (const Event& event : events) {
    database.run(
        "INSERT INTO events VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11) ON CONFLICT (id) DO UPDATE SET ended "
        "= ?3, "
        "unit = ?5, cause = ?7, text = ?8, count = ?9, merged = ?10, is_over = ?11",
        {event.id, event.began, event.ended, event.kind, bound(event.unit), event.line, event.cause, event.text,
         event.count, event.merged, std::int64_t{event.is_over ? 1 : 0}});
    if (!event.frames.empty()) database.run("INSERT OR REPLACE INTO frames VALUES (?, ?)", {event.id, event.frames});
  }
  for (const Minute& each : minutes) {
    database.run("INSERT OR REPLACE INTO minutes VALUES (?, ?, ?, ?, ?)",
                 {each.minute, each.line, each.load, each.replies, each.response_microseconds});
  }
  database.run("COMMIT");
  return std::nullopt;
} catch (const DatabaseError& error) {
  close();
  return Failure{error.what()};
}

Result<bool> Archive::tidy(const HistorySettings& settings, WallTime now) try {
  const Database& database = open(settings.file);
  return remove_expired(database, now, settings.keep) || make_room(database, settings.max_size - kRoomBesideFile);
} catch (const DatabaseError& error) {
  close();
  return Failure{error.what()};
}

bool Archive::make_room(const Database& database, std::int64_t limit) {
  const std::int64_t most_pages = limit / database.integer("PRAGMA page_size");
  const std::int64_t pages = database.integer("PRAGMA page_count");
  const std::int64_t unused = database.integer("PRAGMA freelist_count");
  if (pages > most_pages && unused > 0) {
    database.run("PRAGMA incremental_vacuum(50)");
    if (database.integer("PRAGMA page_count") < pages) return true;
  }
  if (rows_to_go_ <= 0 && pages - unused <= most_pages * 15 / 16) return false;
  if (rows_to_go_ <= 0) choose_victim(database);
  const std::int64_t rows = std::min(kRowsAtOnce, std::exchange(rows_to_go_, rows_to_go_ - kRowsAtOnce));
  if (victim_.kind.empty()) return remove_minutes(database, INT64_MAX);
  return database.run(
             "DELETE FROM events WHERE id IN (SELECT id FROM events WHERE kind = ? AND unit IS ? ORDER BY ended LIMIT "
             "?)",
             {victim_.kind, bound(victim_.unit), rows}) > 0;
}

// The largest source gives way, so that one noisy device or client cannot push the others out.
void Archive::choose_victim(const Database& database) {
  constexpr std::int64_t kBytesOfARow = 80;
  constexpr std::int64_t kBytesOfAMinute = 30;
  constexpr std::int64_t kBytesOfFrames = 4096;
  const std::int64_t minutes = database.integer("SELECT count(*) FROM minutes");
  std::map<Source, std::pair<std::int64_t, std::int64_t>> bytes_and_rows{{{}, {minutes * kBytesOfAMinute, minutes}}};
  for (auto rows = database.query("SELECT kind, unit, length(text) FROM events"); rows.next();) {
    auto& [bytes, count] = bytes_and_rows[{rows.text(0), rows.optional_integer(1)}];
    bytes += kBytesOfARow + rows.integer(2) + (rows.text(0) == "fault" ? kBytesOfFrames : 0);
    ++count;
  }
  const auto largest = std::ranges::max_element(bytes_and_rows, {}, [](const auto& each) { return each.second; });
  victim_ = largest->first;
  rows_to_go_ = largest->second.second / 10 + 1;
}

}  // namespace rtugate
