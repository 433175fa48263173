#pragma once

#include <cstdint>
#include <initializer_list>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <variant>

struct sqlite3;
struct sqlite3_stmt;

namespace rtugate {

/// Whatever goes wrong with the file. It does not leave this folder.
struct DatabaseError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// An SQLite connection, for one thread. Values are always bound, and never become part of a statement's text.
class Database {
 public:
  using Bound = std::variant<std::monostate, std::int64_t, std::string_view>;

  class Rows {
   public:
    bool next();
    std::optional<std::int64_t> optional_integer(int column) const;
    std::int64_t integer(int column) const { return optional_integer(column).value_or(0); }
    std::string text(int column) const;

   private:
    friend class Database;
    std::shared_ptr<sqlite3_stmt> statement_;
  };

  /// With `may_write`, it is made if it is missing.
  Database(const std::string& path, bool may_write);

  /// The texts must outlive the rows.
  Rows query(const char* statement, std::initializer_list<Bound> values = {}) const;
  /// Returns how many rows it has changed.
  int run(const char* statement, std::initializer_list<Bound> values = {}) const;
  /// The first column of the first row, or 0.
  std::int64_t integer(const char* statement, std::initializer_list<Bound> values = {}) const;
  /// Whether somebody has removed or renamed the file.
  bool has_moved() const;

 private:
  std::shared_ptr<sqlite3> connection_;
};

}  // namespace rtugate
