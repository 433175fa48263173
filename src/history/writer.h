#pragma once

#include <functional>
#include <memory>
#include <thread>
#include <vector>

#include "history/event.h"
#include "history/settings.h"
#include "line/notices.h"

namespace rtugate {

/// Takes events to the file on a thread of its own. No call waits for the disk, and what cannot be written waits in
/// bounded memory.
class HistoryWriter {
 public:
  using Tell = std::function<void(const Notice&)>;

  /// `tell` is called on that thread. Two writes are at least `pause` apart.
  HistoryWriter(Tell tell, Duration pause);
  HistoryWriter(const HistoryWriter&) = delete;
  HistoryWriter& operator=(const HistoryWriter&) = delete;
  /// Writes what is left, but gives up on a disk that hangs.
  ~HistoryWriter();

  /// With nothing, it writes what is left and closes the file.
  void configure(const std::optional<HistorySettings>& settings);
  void add(std::vector<Event> events);
  /// It waits for the next event, or for `save_minutes`.
  void add(Minute minute);
  void save_minutes();

  std::vector<Minute> unsaved_minutes() const;
  /// Empty while all is well.
  std::string error() const;

 private:
  class Shared;

  std::shared_ptr<Shared> shared_;
  std::thread thread_;
};

}  // namespace rtugate
