#include "history/format.h"

#include <fmt/core.h>

namespace rtugate {
namespace {

// "rtug"
constexpr std::int64_t kApplicationId = 0x72747567;
constexpr std::int64_t kHistoryVersion = 1;

}  // namespace

bool has_history_tables(const Database& database) {
  const std::int64_t application = database.integer("PRAGMA application_id");
  if (application == 0 && database.integer("SELECT count(*) FROM sqlite_master") == 0) return false;
  if (application != kApplicationId) throw DatabaseError{"it is another program's database; name another file"};
  const std::int64_t version = database.integer("PRAGMA user_version");
  if (version != kHistoryVersion)
    throw DatabaseError{
        fmt::format("its format is version {}, which needs a later rtugate; upgrade, or move it away", version)};
  return true;
}

void make_history_tables(const Database& database) {
  database.run("BEGIN");
  database.run(
      "CREATE TABLE events (id INTEGER PRIMARY KEY, began INTEGER NOT NULL, ended INTEGER NOT NULL, kind TEXT NOT "
      "NULL, "
      "unit INTEGER, line TEXT NOT NULL, cause TEXT NOT NULL, text TEXT NOT NULL, count INTEGER NOT NULL, "
      "merged INTEGER NOT NULL, is_over INTEGER NOT NULL)");
  database.run("CREATE INDEX events_by_end ON events (ended, kind, unit)");
  database.run("CREATE TABLE frames (event INTEGER PRIMARY KEY, json TEXT NOT NULL)");
  database.run(
      "CREATE TRIGGER frames_go_too AFTER DELETE ON events BEGIN DELETE FROM frames WHERE event = old.id; END");
  database.run(
      "CREATE TABLE minutes (minute INTEGER, line TEXT, load INTEGER NOT NULL, replies INTEGER NOT NULL, "
      "response_us INTEGER NOT NULL, PRIMARY KEY (minute, line)) WITHOUT ROWID");
  database.run(fmt::format("PRAGMA application_id = {}", kApplicationId).c_str());
  database.run(fmt::format("PRAGMA user_version = {}", kHistoryVersion).c_str());
  database.run("COMMIT");
}

}  // namespace rtugate
