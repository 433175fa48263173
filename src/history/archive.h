#pragma once

#include <vector>

#include "base/result.h"
#include "history/database.h"
#include "history/event.h"
#include "history/settings.h"

namespace rtugate {

/// Writes the history file, and keeps it within its limits. Each call may wait for the disk.
class Archive {
 public:
  /// All or nothing, and on the disk when it returns. An event that is there already is brought up to date.
  std::optional<Failure> save(const HistorySettings& settings, const std::vector<Event>& events,
                              const std::vector<Minute>& minutes);
  /// Removes a little of what is too old or too much, and returns whether there is more of that. Call after `save`.
  Result<bool> tidy(const HistorySettings& settings, WallTime now);
  void close() { database_.reset(); }

 private:
  /// Events of one kind and unit, or with no kind the minutes.
  struct Source {
    std::string kind;
    std::optional<std::int64_t> unit;

    auto operator<=>(const Source&) const = default;
  };

  const Database& open(const std::string& file);
  bool make_room(const Database& database, std::int64_t limit);
  void choose_victim(const Database& database);

  std::string file_;
  std::optional<Database> database_;
  /// What takes the most room, and how many more of its rows are to go before that is looked at again.
  Source victim_;
  std::int64_t rows_to_go_ = 0;
};

}  // namespace rtugate
