#pragma once

#include <list>
#include <map>

#include "history/minutes.h"
#include "history/spells.h"
#include "history/writer.h"
#include "server/event_loop.h"
#include "status/snapshot.h"

namespace rtugate {

/// Keeps the history of a running gateway. It lives inside the event loop, and does nothing while the history is off.
class Recorder {
 public:
  /// `look` gives the configuration, the lines and the masters.
  Recorder(EventLoop& loop, const TrafficLog& traffic, std::function<Snapshot()> look);
  Recorder(const Recorder&) = delete;
  Recorder& operator=(const Recorder&) = delete;
  ~Recorder();

  /// Call before the lines are replaced or stopped, whose counters go with them. `needs_writer` says that a history is
  /// about to be configured; it may then throw `std::system_error`.
  void prepare(bool needs_writer);
  void configure(const std::optional<HistorySettings>& settings);

  void note(const char* kind, const std::string& text);
  void note(const WriteRecord& record);
  /// A request has failed, and its frames will not be at hand for long.
  void look_soon();

  std::string error() const { return is_on_ ? writer_->error() : ""; }
  std::vector<Minute> unsaved_minutes() const { return writer_->unsaved_minutes(); }

 private:
  struct Followed {
    /// To tell when a reload has replaced the line.
    std::weak_ptr<LineLink> link;
    LineSpells spells;
    MinuteMeter meter;
  };
  /// The frames of a fault, while those after its beginning are still coming.
  struct Capture {
    LineSpells::Begun event;
    std::string line;
    TrafficLog::Page before;
    Time until;
  };

  void look();
  void follow_line(const std::shared_ptr<LineLink>& link, const LineStatus& status, Moment now);
  void finish_captures(Time now);
  void hand_over_all();
  void keep(std::optional<Minute> minute, const std::string& line);

  const TrafficLog& traffic_;
  std::function<Snapshot()> look_;
  Alarm next_look_;
  bool is_on_ = false;
  Time last_look_ = kLongAgo, last_full_save_ = Clock::now();
  Journal journal_;
  /// By name.
  std::map<std::string, Followed> lines_;
  std::map<std::string, Spell> masters_;
  std::list<Capture> captures_;
  std::unique_ptr<HistoryWriter> writer_;
};

}  // namespace rtugate
