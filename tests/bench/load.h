#pragma once

#include <functional>
#include <vector>

#include "bench/turns.h"
#include "harness/client.h"

namespace rtugate::bench {

/// One client that repeats a list of reads, and what came of them.
struct Poller {
  std::vector<std::pair<int, Range>> reads;
  std::string from = "127.0.0.1";
  /// Between an answer and the next request, give or take 30%.
  Duration rest{};
  /// After this many answers it resets its connection in mid-request and makes a new one; 0 for never.
  int reconnect_after = 0;
  /// Null for a plain client.
  SSL_CTX* tls = nullptr;
  /// It writes the right values to those registers, and reads nothing.
  bool writes = false;
  std::function<void(int unit, const Pdu& request, const Pdu& answer)> met_wrong;

  struct Served {
    Time asked, answered;
  };
  std::vector<Served> right;
  int wrong = 0, refused = 0, lost = 0;
};

/// Ends a run before its time.
using IsDone = std::function<bool()>;

/// Runs them all on this thread. The right answer for register N of unit U is 1000 × U + N.
void poll(int port, std::vector<Poller>& pollers, Duration time, const IsDone& is_done = {});

/// One poller for each of these units, reading ten registers.
std::vector<Poller> pollers_of(const std::vector<int>& units);

std::size_t right_answers(const std::vector<Poller>& pollers);
/// Wrong answers, exceptions and lost connections.
int failures(const std::vector<Poller>& pollers);

/// What a process has used so far.
struct Usage {
  double peak_mib = 0, present_mib = 0, cpu_seconds = 0;
  int descriptors = 0, threads = 0;
};

Usage usage_of(pid_t process);

}  // namespace rtugate::bench
