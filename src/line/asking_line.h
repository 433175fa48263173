#pragma once

#include "line/deafness.h"
#include "line/jobs/dispatcher.h"
#include "line/line.h"

namespace rtugate {

/// What the lines share on which the gateway asks: jobs, turns and health. Each kind adds how an exchange is made.
class AskingLine : public Line {
 public:
  static constexpr std::size_t kMostWaiting = 4096;
  /// So many of each host may wait beyond that, so that one host cannot fill the queue for the others.
  static constexpr std::size_t kAlwaysWaitingForHost = 32;

  void submit(Request request, Time now) override;
  bool withdraw(ClientId client, Ticket ticket, bool is_given_up, Time now) override {
    return queue_.withdraw({client, ticket}, is_given_up, on_wire(), now);
  }
  bool has_work() const override { return queue_.arbiter().size() > 0 || is_exchanging(); }
  Recalled recall(std::size_t device, const Lookup& lookup) const override {
    return stations_.find(device, lookup).value_or(Recalled{.changed = stations_.store(device).changed_at()});
  }

  void port_opened(Time now, bool takes_wire_time, Bursts bursts) override;
  void port_closed(Time now) override;
  void port_lost(const std::string& reason, Time now, const std::string& cause) override;
  bool wants_new_connection(Time now) const override { return !is_exchanging() && deafness_.is_deaf(now); }
  void saw(Habit habit, Time now) override { reporter_.saw(habit, now); }

  bool needs_vigil() const override { return false; }
  bool is_exchanging() const override { return on_wire() != nullptr; }

  void stop(Time now) override;
  void bequeath(Legacy& legacy) const override;
  void inherit(const Legacy& legacy) override;
  LineStatus status(Time now) const override;

 protected:
  AskingLine(LineSetup setup, TrafficSink sink) : Line(std::move(setup), std::move(sink)) {}

  /// Null between exchanges.
  virtual const Job* on_wire() const = 0;
  /// The port is gone. Ends the exchange on the wire, if there is one.
  virtual std::optional<Ending> abort_exchange(Time now) = 0;
  /// Returns the silence that the exchange costs the line.
  virtual Duration exchange_ended(const Job& job, Time now) = 0;

  /// Whether a frame may be sent, as far as the port and the last exchange go.
  bool is_free(Time now) const { return is_open_ && !is_exchanging() && !wants_new_connection(now); }
  /// The job whose frame is next, once those that need none are answered.
  Arbiter::Choice choose(Time now);
  /// When the queue next needs `advance`. `wake_for` says when a job that has its turn and needs a frame does.
  template <typename WakeFor>
  Time queue_wake(Time now, const WakeFor& wake_for) const {
    const Arbiter::Choice choice = is_free(now) ? dispatcher_.choose(now) : Arbiter::Choice{};
    if (choice.job && choice.job->plan.exchanges.empty()) return now;
    return std::min(queue_.next_expiry(), choice.job ? wake_for(*choice.job) : choice.retry_at);
  }
  void frame_sent(Time last_bit);
  /// `job` is the one on the wire, or null.
  void on_heard(const Heard& heard, const Job* job);
  void conclude(const std::optional<Ending>& ending, Time now);

  LateReplies late_{setup_.devices, stations_, setup_.replies_name_request()};
  JobQueue queue_{setup_, stations_, reporter_.counters(), answers_};
  Dispatcher dispatcher_{setup_, stations_, queue_, late_, reporter_};

 private:
  void note_repeats(std::size_t station, Time now);
  void watch_connection(const Ending& ending, Time now);
  void note_slow_reply(const Ending& ending, Time now);
  JobPtr drop_port(Time now);
  Duration end_turn(const Ending& ending, Time now);

  Deafness deafness_{!setup_.is_modbus_tcp()};
  UseLog uses_;
  /// How many requests had got 06 when the latest frame was sent.
  std::uint64_t busy_before_ = 0;
  bool is_open_ = false;
};

}  // namespace rtugate
