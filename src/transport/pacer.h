#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "line/notices.h"
#include "transport/transport.h"

namespace rtugate {

/// Gives a port its turns, and waits between them: on a thread of its own, or inside the event loop.
class Pacer {
 public:
  struct Wait {
    Transport::Watched watched{{{-1, 0, 0}, {-1, 0, 0}}};
    Time until = kNever;
    /// A gap ends then, so every microsecond counts.
    bool is_exact = false;
  };
  /// Takes what the last wait has found. Returns the next, or nothing after the last turn.
  using Turn = std::function<std::optional<Wait>(const Transport::Watched&)>;

  virtual ~Pacer() = default;

  virtual void start(Turn turn) = 0;
  /// Ends the wait soon, and never from within this call.
  virtual void wake() = 0;
  /// Call within a turn, before a descriptor of the last wait is closed.
  virtual void let_go() {}
  /// Call before the turns lose what they use. A thread is waited for, so its last turn must be coming.
  virtual void join() {}
};

/// `realtime_priority` is for SCHED_FIFO, or 0. `notice` is called on the thread.
std::unique_ptr<Pacer> make_thread_pacer(std::string name, int realtime_priority,
                                         std::function<void(const Notice&)> notice);

}  // namespace rtugate
