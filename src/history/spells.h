#pragma once

#include "history/journal.h"
#include "line/diagnosis.h"
#include "line/setup.h"

namespace rtugate {

/// One kind of trouble of one device or port. It lasts until all has gone well for 2 s.
class Spell {
 public:
  Spell(Journal& journal, std::string key) : journal_(journal), key_(std::move(key)) {}

  /// Returns whether a new event has begun.
  bool failed(Event event, Moment at);
  void went_well() { has_gone_well_ = true; }
  void advance(Time now);
  /// For a port, by its diagnosis of this moment, which is empty if all is well.
  void follow(const std::string& line, const Diagnosis& diagnosis, Moment now, std::int64_t count = 0);

  bool is_open() const { return is_open_; }
  Time last_failure() const { return last_failure_; }
  const std::string& key() const { return key_; }

 private:
  Journal& journal_;
  std::string key_;
  bool is_open_ = false, has_gone_well_ = false;
  Time last_failure_ = kLongAgo;
};

/// Finds the spells of one line and its devices, by comparing each status with the one before. No I/O.
class LineSpells {
 public:
  /// An event that has just begun, and wants its frames.
  struct Begun {
    std::string key;
    Unit unit{};
  };

  LineSpells(Journal& journal, const std::string& line)
      : journal_(journal), line_(line), port_(journal, "port " + line), busy_(journal, "busy " + line) {}

  /// With `is_new`, the counters are those of another run of the line, and only say where that stands.
  std::vector<Begun> take(const LineSetup& setup, const LineStatus& status, bool is_new, Moment now);

 private:
  struct Tally {
    std::uint64_t failures = 0, exceptions = 0, replies = 0, timeouts = 0, late = 0;
  };
  struct Watch {
    /// Requests without a reply, and requests that drew an exception. A flood of one must not hide the other.
    Spell failures, exceptions;
    Tally seen;
    /// How many exchanges had ended before those that explain the spell.
    std::uint64_t exchanges_before = 0;
  };

  bool take_failures(Watch& watch, const Device& device, const DeviceStatus& status, const LineStatus& line,
                     Moment now);
  bool take_exceptions(Watch& watch, const Device& device, const DeviceCounters& counters, Moment now);
  void take_port(const LineStatus& status, Moment now);

  Journal& journal_;
  std::string line_;
  Spell port_, busy_;
  std::uint64_t port_losses_ = 0, busy_refusals_ = 0;
  /// By `station_key`, so that two units of one device give one event.
  std::map<std::string, Watch> watches_;
};

}  // namespace rtugate
