#pragma once

#include <array>
#include <map>
#include <memory>

#include "polling/polling.h"
#include "routing/rights.h"
#include "routing/settings.h"
#include "virtual/virtual_registers.h"

namespace rtugate {

/// What a request comes to at one device, or as a broadcast on one line.
struct Part {
  DeviceLink device;
  Pdu pdu;
  enum class State { waiting, on_line, done } state = State::waiting;
  Ticket ticket{};
};

/// Where a request leads. With none of these, nowhere.
struct Route {
  /// A write to a virtual unit gets its parts when its turn has come.
  SmallVector<Part, 1> parts;
  VirtualRegisters* virtual_unit = nullptr;
  bool is_diagnostics = false;
  /// It is for one of those two.
  bool is_in_memory = false;

  bool is_broadcast() const { return !parts.empty() && parts[0].device.is_broadcast(); }
  /// Whether the request means the same by both.
  bool is_like(const Route& other, ByteView request) const;
};

/// The one verdict on a request: the exception, if the client may not make it. All its values are judged.
std::optional<Exception> judge(const Access& access, Unit unit, ByteView request, const Route& route);

/// One configuration, joined to its running lines. It is built aside and put in force whole, and where a unit leads
/// never changes in it.
class Routes {
 public:
  Routes(std::shared_ptr<const Lines> lines, std::shared_ptr<const RoutingSettings> settings, Links links, Time now);
  Routes(const Routes&) = delete;
  Routes& operator=(const Routes&) = delete;

  /// `line` is as in `Rights`.
  Route route(std::string_view line, Unit unit, const Pdu& request);
  /// The device here that is like one of other routes, if there is any.
  std::optional<DeviceLink> find_again(const DeviceLink& device) const;
  /// Takes the answer to a poll.
  void polled(const Answer& answer, Time now);

  const Lines& lines() const { return *lines_; }
  const RoutingSettings& settings() const { return *settings_; }
  const Links& links() const { return links_; }
  Polling& polling() { return polling_; }

 private:
  const std::shared_ptr<const Lines> lines_;
  const std::shared_ptr<const RoutingSettings> settings_;
  const Links links_;
  /// For the clients that reach all lines.
  std::array<std::optional<DeviceRef>, 256> units_;
  std::map<Unit, VirtualRegisters> virtual_units_;
  Polling polling_;
};

}  // namespace rtugate
