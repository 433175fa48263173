#include "history/database.h"

#include <fmt/core.h>
#include <sqlite3.h>

#include <filesystem>

#include "base/text.h"

namespace rtugate {
namespace {

constexpr int kLockPatienceMilliseconds = 1000;

[[noreturn]] void throw_error_of(sqlite3* connection) {
  const int code = sqlite3_errcode(connection);
  const int system = code == SQLITE_IOERR || code == SQLITE_CANTOPEN ? sqlite3_system_errno(connection) : 0;
  std::string text = system != 0 ? error_text(system) : without_controls(sqlite3_errmsg(connection));
  if (code == SQLITE_CORRUPT || code == SQLITE_NOTADB) text += "; move it away, and a new one is begun";
  throw DatabaseError{text};
}

// With no log beside it nobody writes to it, and it can be read as it is, without making files in its folder.
std::string uri_of(const std::string& path, bool may_write) {
  std::string uri = "file://";
  for (const char each : std::filesystem::absolute(path).string())
    uri += each == '/' ? "/" : fmt::format("%{:02X}", static_cast<unsigned char>(each));
  std::error_code ignored;
  const bool has_log = std::filesystem::exists(std::filesystem::canonical(path, ignored).string() + "-wal", ignored);
  return may_write || has_log ? uri : uri + "?immutable=1";
}

}  // namespace

Database::Database(const std::string& path, bool may_write) {
  std::error_code ignored;
  // Opening a pipe would wait for ever.
  if (const auto status = std::filesystem::status(path, ignored); exists(status) && !is_regular_file(status))
    throw DatabaseError{"that is not a file"};
  sqlite3* connection = nullptr;
  const int mode = may_write ? SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE : SQLITE_OPEN_READONLY;
  const int code = sqlite3_open_v2(uri_of(path, may_write).c_str(), &connection, mode | SQLITE_OPEN_URI, nullptr);
  connection_.reset(connection, sqlite3_close_v2);
  if (code != SQLITE_OK) throw_error_of(connection);
  sqlite3_busy_timeout(connection, kLockPatienceMilliseconds);
  run("PRAGMA cache_size = -256");
  run("PRAGMA temp_store = MEMORY");
}

Database::Rows Database::query(const char* statement, std::initializer_list<Bound> values) const {
  sqlite3_stmt* prepared = nullptr;
  if (sqlite3_prepare_v2(connection_.get(), statement, -1, &prepared, nullptr) != SQLITE_OK)
    throw_error_of(connection_.get());
  Rows rows;
  rows.statement_.reset(prepared, sqlite3_finalize);
  int place = 0;
  for (const Bound& value : values) {
    ++place;
    if (const auto* number = std::get_if<std::int64_t>(&value)) sqlite3_bind_int64(prepared, place, *number);
    if (const auto* text = std::get_if<std::string_view>(&value))
      sqlite3_bind_text(prepared, place, text->empty() ? "" : text->data(), static_cast<int>(text->size()), nullptr);
  }
  return rows;
}

int Database::run(const char* statement, std::initializer_list<Bound> values) const {
  for (Rows rows = query(statement, values); rows.next();) {
  }
  return sqlite3_changes(connection_.get());
}

std::int64_t Database::integer(const char* statement, std::initializer_list<Bound> values) const {
  Rows rows = query(statement, values);
  return rows.next() ? rows.integer(0) : 0;
}

bool Database::has_moved() const {
  int has = 0;
  sqlite3_file_control(connection_.get(), "main", SQLITE_FCNTL_HAS_MOVED, &has);
  return has != 0;
}

bool Database::Rows::next() {
  const int code = sqlite3_step(statement_.get());
  if (code != SQLITE_ROW && code != SQLITE_DONE) throw_error_of(sqlite3_db_handle(statement_.get()));
  return code == SQLITE_ROW;
}

std::optional<std::int64_t> Database::Rows::optional_integer(int column) const {
  if (sqlite3_column_type(statement_.get(), column) == SQLITE_NULL) return std::nullopt;
  return sqlite3_column_int64(statement_.get(), column);
}

std::string Database::Rows::text(int column) const {
  const auto* bytes = static_cast<const char*>(sqlite3_column_blob(statement_.get(), column));
  if (bytes == nullptr) return {};
  return {bytes, static_cast<std::size_t>(sqlite3_column_bytes(statement_.get(), column))};
}

}  // namespace rtugate
