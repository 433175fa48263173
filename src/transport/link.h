#pragma once

#include <memory>
#include <mutex>
#include <vector>

#include "drivers/protocols.h"
#include "line/counters.h"
#include "line/request.h"
#include "transport/line_config.h"

namespace rtugate {

/// A running line, as the network side sees it. No call waits for the wire, and its settings never change.
class LineLink {
 public:
  virtual ~LineLink() = default;
  virtual const LineSetup& setup() const = 0;
  virtual const PortSetup& port_setup() const = 0;
  /// Returns the answers that are ready at once. The others come later, by a way that the link's owner set up.
  virtual Answers submit(Request request) = 0;
  /// These two are as for `Line`.
  virtual bool withdraw(ClientId client, Ticket ticket, bool is_given_up) = 0;
  virtual void cut_off(const std::vector<std::size_t>& devices) = 0;
  /// While this is held, the line's values stay as they are. No other call may be made meanwhile but `recall`.
  virtual std::unique_lock<std::mutex> hold_values() const { return {}; }
  /// As for `Line`. The values must be held.
  virtual Recalled recall(std::size_t device, const Lookup& lookup) const = 0;
  virtual LineStatus status() const = 0;

  bool has_settings(const LineConfig& line) const { return setup() == line.setup && port_setup() == line.port; }
};

/// In the order of a configuration's lines.
using Links = std::vector<std::shared_ptr<LineLink>>;

/// One device of a running line, or with `kBroadcast` all of them. It stays that device whatever a reload does.
struct DeviceLink {
  std::shared_ptr<LineLink> line;
  std::size_t index = kBroadcast;

  static DeviceLink to(DeviceRef ref, const Links& links) { return {links[ref.line], ref.device}; }
  bool is_broadcast() const { return index == kBroadcast; }
  const Device& device() const { return line->setup().devices[index]; }

  /// Whether a frame for one reaches the other's device. A broadcast reaches all of its line.
  bool shares_station(const DeviceLink& other) const {
    return line == other.line &&
           (is_broadcast() || other.is_broadcast() || station_key(device()) == station_key(other.device()));
  }
  /// Whether both lead to the same instrument, and show the same registers of it.
  bool is_like(const DeviceLink& other) const {
    if (line == other.line && index == other.index) return true;
    return !is_broadcast() && !other.is_broadcast() && line->port_setup().path == other.line->port_setup().path &&
           device().protocol == other.device().protocol && device().has_profile_of(other.device()) &&
           station_key(device()) == station_key(other.device());
  }
};

}  // namespace rtugate
