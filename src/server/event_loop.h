#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "base/time.h"

namespace boost::asio {
class io_context;
}

namespace rtugate {

/// The one Asio loop, for those who should not pay for Asio's headers.
class EventLoop {
 public:
  EventLoop();
  ~EventLoop();

  /// Until `stop`.
  void run();
  void stop();
  /// From any thread.
  void post(std::function<void()> task);
  /// From now on these signals go to `handler`, inside the loop.
  void on_signals(const std::vector<int>& numbers, std::function<void(int)> handler);
  /// When bytes that have just been read may have come: now, unless the loop was held up.
  Time earliest(Time now);
  boost::asio::io_context& context();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// Runs a task inside the loop at a set time.
class Alarm {
 public:
  Alarm(EventLoop& loop, std::function<void()> task);
  ~Alarm();

  /// Replaces the earlier time; `kNever` turns it off.
  void set(Time time);
  /// Leaves an earlier time as it is, which saves a system call for whoever can bear being woken too soon.
  void set_at_latest(Time time);

 private:
  struct State;
  std::shared_ptr<State> state_;
};

/// Runs a task inside the loop when somebody else's descriptor is ready.
class Lookout {
 public:
  Lookout(EventLoop& loop, std::function<void()> task);
  ~Lookout();

  /// For one run of the task. The descriptor must stay open until `let_go`. False if it cannot be watched.
  bool watch(int descriptor, bool for_writing);
  void let_go();

 private:
  struct State;
  std::shared_ptr<State> state_;
};

}  // namespace rtugate
