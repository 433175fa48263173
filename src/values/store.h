#pragma once

#include <functional>
#include <map>
#include <optional>
#include <tuple>
#include <vector>

#include "base/time.h"
#include "modbus/pdu.h"

namespace rtugate {

/// The addresses inside a range at which a new frame begins, in rising order.
using Cuts = std::vector<int>;

/// What a reader wants of a store. How old a value may be is always the reader's to say.
struct Lookup {
  Range range;
  Time oldest = kLongAgo;
  /// For showing to people: a value will do though it is known to be out of date.
  bool takes_void = false;
  /// If not 0, only polled values will do, and those of the poll with this period go first. So values that are polled
  /// in one frame stay together, whoever else reads one of them.
  Duration period{};
};

struct Recalled {
  Words words;
  /// In place of `words`: an exception, or an answer in a dialect, which serves only the very same request.
  Pdu verbatim;
  /// The values are no older than this.
  Time sampled = kLongAgo;
  /// When the device was last written to. What was sampled before may have changed.
  Time changed = kLongAgo;
  /// The values are not those that had just been written. The device may be slow to show them, so from then on it has
  /// to be asked again.
  Time doubted = kNever;

  Pdu answer(Table table) const { return words.empty() ? verbatim : read_answer(table, words); }
};

/// All that is remembered of one device's values: what each read gave, when, and in which frames.
class Store {
 public:
  struct Entry {
    Range range;
    Recalled sample;
    Cuts cuts;
    /// Until then a poll relies on it, so no client's read pushes it out or speaks against it.
    Time polled_until = kLongAgo;
    /// Tells apart values that share a register.
    std::size_t part = 0;
    /// Of the planned poll that has read it, or 0.
    Duration period{};
    /// By offset, the values that are known to be out of date. Empty if none is.
    std::vector<bool> is_void;
  };

  /// Beyond `room` entries, not counting those of polls, the oldest goes.
  explicit Store(std::size_t room = 256) : room_(room) {}

  void keep(Entry entry);
  /// The device has answered a read with an exception of its own. An 04 is kept for showing to people.
  void refused(const Range& range, Exception exception, bool by_poll, Time now);
  /// Makes the values of `range` void. With no range, those of every table.
  void forget(const std::optional<Range>& range);
  /// The same for only those that are from before a write, or doubted by now.
  void forget_outdated(const Range& range, Time now);
  void changed(Time now) { changed_ = now; }
  /// The device has taken that write, or may have. It replaces only those that had ended when it `began`, since others
  /// may have come between its frames. Call `changed` too.
  void expect(const Write& write, Time began, Time now);
  Time changed_at() const { return changed_; }
  bool is_empty() const { return entries_.empty(); }

  /// The newest values, from one frame. They cross a frame's end only at `own_cuts`, where reading the range from the
  /// device would as well, and come from several reads only where `may_join_at` says that no value lies across.
  std::optional<Recalled> find(const Lookup& lookup, const Cuts& own_cuts = {},
                               const std::function<bool(int address)>& may_join_at = {}) const;
  /// The entry for just that range and part, or null.
  const Entry* at(const Range& range, std::size_t part) const;

 private:
  using Key = std::tuple<Table, int, int, std::size_t, Duration>;

  /// No entry before this one overlaps the range.
  Key first_near(const Range& range) const { return {range.table, range.first - widest_ + 1, 0, 0, {}}; }
  void make_room(Time now);
  Time doubted_from(const Entry& entry, const Range& part) const;

  std::size_t room_;
  std::map<Key, Entry> entries_;
  int widest_ = 1;
  Time changed_ = kLongAgo;
  /// The last writes, and when each ended.
  std::vector<std::pair<Write, Time>> expected_;
};

}  // namespace rtugate
