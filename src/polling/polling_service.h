#pragma once

#include <functional>
#include <memory>
#include <set>

#include "polling/poller.h"
#include "polling/virtual_registers.h"

namespace rtugate {

/// Polls in the background, and serves the virtual units from what came back.
class PollingService {
 public:
  using Done = std::function<void(Answer)>;

  /// The way to the lines and the clock.
  struct Hooks {
    /// `Done` may be called from within.
    std::function<void(std::size_t line, Request, Done)> forward;
    std::function<Time()> now;
    /// When to call `poll` next.
    std::function<void(Time)> wake_at;
    /// The client that its polls on a line take their turns as.
    ClientId client{};
  };

  /// `old` and `moved_to` are as for `Poller::adopt`.
  PollingService(std::shared_ptr<const PollingSettings> settings, Hooks hooks, const PollingService* old = nullptr,
                 const std::map<std::size_t, std::size_t>& moved_to = {});
  PollingService(const PollingService&) = delete;
  PollingService& operator=(const PollingService&) = delete;

  /// Starts the polls that are due.
  void poll();

  /// What a question comes to: its answer, or writes to pass on.
  using Outcome = std::variant<Pdu, std::vector<DeviceWrite>>;
  using Settled = std::function<void(Outcome)>;
  /// `settled` is called at once, unless a write has put the values out of date and they are being read again.
  void ask(Unit unit, ClientId client, Pdu request, Settled settled);
  /// The short way for a sound read, while no write has left anything out of date. Otherwise nothing.
  std::optional<Pdu> read_at_once(Unit unit, ByteView request) const;
  void cancel(ClientId client) { waiting_.erase(client); }
  /// Asks a successor everything that is still waiting here.
  void hand_questions_to(PollingService& successor);

  /// `device.device` may be `kBroadcast`.
  void written(DeviceRef device, const Pdu& request);
  Duration client_reads(DeviceRef device, const Range& range);
  void client_was_answered(DeviceRef device, const Range& range, const Answer& answer);

 private:
  struct Waiting {
    Unit unit{};
    Pdu request;
    Settled settled;
    /// Each piece must have been read since then, or have failed.
    std::vector<std::pair<std::size_t, Time>> needs;
  };

  void take(DeviceRef device, const Answer& answer);
  void refresh_blocks_of(std::size_t piece);
  void fetch_overheard(Unit unit, const Range& range);
  bool is_ready(const Waiting& waiting);
  void settle(const Waiting& waiting);

  std::shared_ptr<const PollingSettings> settings_;
  Hooks hooks_;
  Poller poller_;
  std::map<Unit, VirtualRegisters> units_;
  /// For each piece of a block, the units and blocks that it feeds.
  std::multimap<std::size_t, std::pair<Unit, std::size_t>> feeds_;
  std::map<Unit, std::set<std::size_t>> overheard_pieces_;
  /// A client has one at most, since its later requests wait for it.
  std::map<ClientId, Waiting> waiting_;
  std::uint64_t tickets_ = 0;
  bool polling_ = false;
};

}  // namespace rtugate
