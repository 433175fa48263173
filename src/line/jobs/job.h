#pragma once

#include <memory>
#include <optional>

#include "drivers/driver.h"
#include "line/request.h"

namespace rtugate {

/// Frames with the same id are tries of one exchange, and a reply to any of them will do.
struct ExchangeId {
  std::uint64_t job = 0;
  std::size_t index = 0;
  /// Only a step that another must follow at once has an id for each try. No marker may come between the two, so its
  /// earlier tries must be done with before it goes on.
  int attempt = 0;

  bool operator==(const ExchangeId&) const = default;
};

/// What pays for the line time of a job that goes unanswered.
enum class Allowance {
  /// It is expected to be answered, or must be sent anyway.
  ordinary,
  savings,
  short_probe,
  thorough_probe,
};

/// A request on its way through a line. Equal reads of several clients become one job.
struct Job {
  struct Waiter {
    ClientId client{};
    Ticket ticket{};

    bool operator==(const Waiter&) const = default;
  };

  Request request;
  /// Counts from 1.
  std::uint64_t serial_number = 0;
  /// An index into the line's devices, or `kBroadcast`.
  std::size_t station = 0;
  /// Null for a broadcast, which has the line's timing and settings.
  const Device* device = nullptr;
  const Timing* timing = nullptr;
  const SerialSettings* serial = nullptr;
  Plan plan;
  /// Who gets the answer. Empty for a marker, and for a read on the wire whose clients are gone.
  SmallVector<Waiter, 1> waiters;
  /// Whose turns it uses.
  SmallVector<ClientId, 1> turn_takers;
  bool changes_state = false;
  bool shareable = false;
  /// The line sends it in another job's turn, and nobody gets its answer.
  bool is_marker = false;
  std::weak_ptr<Job> marks_for;

  /// The device has answered such a request before.
  bool is_proven = false;

  Allowance allowance = Allowance::ordinary;
  int retries = 0;
  /// How long a short probe, or a read with a learnt timeout, waits for a reply.
  std::optional<Duration> short_wait;
  Time submitted = kLongAgo;
  Time not_before = kLongAgo;

  std::size_t next_exchange = 0;
  /// Of that exchange: the tries that got no reply, and those whose reply may have been an earlier frame's.
  int failed_tries = 0, doubtful_tries = 0;
  /// The markers in a row that have gone before that exchange, and got no reply.
  int markers = 0;
  /// How many of its frames have had their turn.
  int turns = 0;
  /// How often a command of several steps was started again.
  int restarts = 0;
  /// The frames that change state and have been sent, less those that the device refused.
  int writes_sent = 0;
  bool got_reply = false;
  /// A write of it that is normally not answered drew what may be a refusal, after its exchange had ended.
  bool may_be_refused = false;
  /// A safe value that was withdrawn after it had started.
  bool is_called_off = false;
  Time started = kNever;

  bool is_started() const { return started != kNever; }
  bool is_probe() const { return allowance == Allowance::short_probe || allowance == Allowance::thorough_probe; }
  bool is_abandoned() const { return waiters.empty(); }
  const Exchange& exchange() const { return plan.exchanges[next_exchange]; }
  Hold hold() const { return next_exchange == 0 ? Hold::nothing : plan.exchanges[next_exchange - 1].holds; }
  ExchangeId exchange_id() const { return {serial_number, next_exchange, exchange().holds == Hold::line ? turns : 0}; }
  /// Whether sending its next frame once more can do no harm. Reading a write back clears nothing.
  bool is_repeatable() const {
    return !exchange().changes_state && (timing->share_reads || changes_state || is_marker);
  }
};

using JobPtr = std::shared_ptr<Job>;

}  // namespace rtugate
