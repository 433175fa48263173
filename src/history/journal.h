#pragma once

#include <map>
#include <vector>

#include "history/event.h"
#include "routing/write_log.h"

namespace rtugate {

/// Turns what happens into events, so that no flood makes many. What comes from one source has one key, and each key
/// has a ration of new events. No I/O.
class Journal {
 public:
  /// When something is counted into the latest event of its key. Beyond the ration, that is always.
  enum class Joins { never, if_same_text, always };

  /// `serial` sets its ids apart from those of another run whose clock showed the same.
  explicit Journal(std::uint32_t serial = 0) : serial_(serial) {}

  /// Returns whether it has become an event of its own.
  bool add(const std::string& key, Event event, Joins joins, Moment at);
  void add_write(const WriteRecord& record, Moment at);
  /// These two are for the latest event of that key.
  void end(const std::string& key);
  void attach(const std::string& key, std::string frames);

  /// The events that are new or have changed. A source that has been busy for long is no news while it only goes on as
  /// before; those come only `with_growth`.
  std::vector<Event> take_news(Time now, bool with_growth);

 private:
  enum class Change { none, growth, news };
  struct Entry {
    Event event;
    Time first, began, last;
    /// When its ration is whole again.
    Time recovered = kLongAgo;
    Change change = Change::news;
  };

  std::size_t keys_starting_with(const std::string& start) const;

  std::uint32_t serial_;
  std::map<std::string, Entry> entries_;
  /// Those that a later one of their key has replaced before they were taken.
  std::vector<Event> replaced_;
};

}  // namespace rtugate
