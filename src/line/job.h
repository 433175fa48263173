#pragma once

#include <memory>

#include "drivers/driver.h"
#include "line/request.h"

namespace rtugate {

/// A request on its way through a line. Equal reads of several clients become one job.
struct Job {
  struct Waiter {
    ClientId client{};
    Ticket ticket{};
  };

  Request request;
  /// An index into the line's instruments, or `kBroadcast`.
  std::size_t station = 0;
  Plan plan;
  /// Who gets the answer. Empty for a read on the wire whose clients are gone.
  std::vector<Waiter> waiters;
  /// Whose turns it uses.
  std::vector<ClientId> seated;
  bool changes_state = false;
  bool shareable = false;
  /// It goes to a device that is believed not to answer it.
  bool is_probe = false;

  std::size_t next_exchange = 0;
  int failed_tries = 0;
  bool got_reply = false;
  Time started = kNever;
  /// The line time that its exchanges took.
  Duration cost{};

  bool is_started() const { return started != kNever; }
  const Exchange& exchange() const { return plan.exchanges[next_exchange]; }
};

using JobPtr = std::shared_ptr<Job>;

}  // namespace rtugate
