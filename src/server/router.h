#pragma once

#include <array>
#include <deque>
#include <functional>
#include <map>
#include <memory>

#include "config/config.h"
#include "line/link.h"

namespace rtugate {

/// Who asks, and by which way.
struct Asker {
  ClientId client{};
  std::shared_ptr<const std::string> name;
  Access access;
  /// The line that its listener is tied to, if any.
  std::string line;
};

/// Takes a client's request to whatever stands behind its unit, and brings the answer back. No I/O.
class Router {
 public:
  using Deliver = std::function<void(ClientId, Ticket, Pdu)>;

  /// `deliver` may be called from within `ask`.
  void deliver_to(Deliver deliver) { deliver_ = std::move(deliver); }
  /// `lines` are in the order of the configuration's. Requests under way are still answered.
  void configure(std::shared_ptr<const Config> config, std::vector<std::shared_ptr<LineLink>> lines);

  void ask(const Asker& asker, Ticket ticket, Unit unit, Pdu pdu, Time asked);
  void cancel(ClientId client);
  void take(std::vector<Answer> answers);

  bool is_broadcast(const Asker& asker, Unit unit) const { return !broadcast_lines(asker, unit).empty(); }

 private:
  using Key = std::pair<ClientId, Ticket>;
  using Units = std::array<std::optional<DeviceRef>, 256>;

  struct Pending {
    /// The lines that have it, and how many have yet to answer.
    std::vector<std::shared_ptr<LineLink>> lines;
    std::size_t outstanding = 0;
    Pdu answer;
  };

  std::vector<std::size_t> broadcast_lines(const Asker& asker, Unit unit) const;
  void forward(const Request& request, const std::vector<std::size_t>& lines);

  Deliver deliver_;
  std::shared_ptr<const Config> config_;
  std::vector<std::shared_ptr<LineLink>> lines_;
  /// By the name of a listener's line; the empty name is for those that reach all.
  std::map<std::string, Units> units_;
  std::map<Key, Pending> pending_;
};

}  // namespace rtugate
