#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <mutex>

#include "line/port_logic.h"
#include "transport/pacer.h"

namespace rtugate {

/// Joins the logic of a port to its transport and the real clock, and opens that again when it is lost.
class PortRunner {
 public:
  using Lock = std::unique_lock<std::mutex>;
  /// Both are called within a turn.
  struct Hooks {
    std::function<void(const Notice&)> notice;
    /// The port is closed and every request answered.
    std::function<void()> finished;
  };

  ~PortRunner();

  /// Until this is called, requests wait and run out, and the port is left alone.
  void take_port(const Legacy& legacy);
  /// With `settle`, keeps the port until no late reply is outstanding, so that a successor cannot misread one.
  void stop(bool settle);
  bool has_finished() const { return finished_; }
  /// Call once it has finished.
  void bequeath(Legacy& legacy) const { logic_->bequeath(legacy); }
  /// Whether it has had a turn since the last call, which nudges it to take one.
  bool has_made_progress();

 protected:
  /// Takes what the logic has for the network side, unlocks, and passes it on.
  using HandOver = std::function<void(Lock&)>;

  /// `line` describes the wire, and must live as long as `logic`. With no `pacer` it gets a thread.
  PortRunner(const std::string& name, PortSetup port, const LineSetup& line, std::shared_ptr<PortLogic> logic,
             HandOver hand_over, Hooks hooks, std::unique_ptr<Pacer> pacer = nullptr);

  /// Call after a change to the logic.
  void unlock_and_wake(Lock& lock, Time now);
  /// Call under the lock.
  std::vector<PortWarning> warnings(Time now) const;

  const PortSetup port_;
  /// Held for the logic only, never during a system call that can wait.
  mutable std::mutex mutex_;

 private:
  std::optional<Pacer::Wait> turn(const Transport::Watched& found);
  std::optional<Pacer::Wait> next_wait(Time now);
  bool wants_port() const { return has_port_ && !is_resting_ && (!stopping_ || logic_->has_work()); }
  void try_to_open();
  void listen();
  void transmit(const Transmission& transmission);
  void renew_if_spent(Time now);
  Time close_if_idle(Time now);
  std::optional<PortWarning> close();
  void lose_port(const Failure& failure);

  const HandOver hand_over_;
  const Hooks hooks_;
  const bool connects_on_demand_;

  // Under the mutex.
  const std::shared_ptr<PortLogic> logic_;
  Time sleeps_until_ = kLongAgo;
  std::vector<PortWarning> warnings_;
  PortWarning loss_warning_;
  Time lost_at_ = kLongAgo;
  /// Either end has closed the idle connection, and it stays so until there is work again.
  bool is_resting_ = false;
  Time last_work_ = kLongAgo;
  bool has_port_ = false, stopping_ = false, settle_ = false;

  // The turns' own.
  std::unique_ptr<Transport> transport_;
  Vigil vigil_;

  std::atomic<bool> progressed_ = true, finished_ = false;
  /// Last, since it may watch the transport's descriptors.
  const std::unique_ptr<Pacer> pacer_;
};

}  // namespace rtugate
