#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/ip.h"
#include "base/time.h"
#include "modbus/pdu.h"

namespace rtugate {

/// One connection, or the gateway's own polling. Never used again once it is gone.
enum class ClientId : std::uint64_t {};
/// Tells one client's requests apart.
enum class Ticket : std::uint64_t {};

enum class Priority { normal, high };

/// In place of a device's index.
inline constexpr std::size_t kBroadcast = SIZE_MAX;

struct Request {
  ClientId client{};
  Ticket ticket{};
  Priority priority = Priority::normal;
  /// For the traffic log.
  std::shared_ptr<const std::string> client_name;
  /// An index into the line's devices.
  std::size_t device = 0;
  Pdu pdu;
  /// If not empty, `pdu` reads the first of these, and all are read together.
  std::vector<Range> gathered;
  /// How old a remembered value may be, in place of the device's `max_age`. With 0, only the device will do.
  std::optional<Duration> max_age;
  /// For a poll: how long others will rely on its values, and its period unless it was learnt from clients.
  Duration keep_for{}, period{};
  /// It is sent even to a device that is offline, as a scan needs.
  bool always_send = false;
  /// It is answered 06 unless started by then.
  Time start_by = kNever;
  /// A later part of a write that has begun, so it is sent even to a device that is offline.
  bool continues_write = false;
  /// A watchdog's. It passes a cut-off, and can be called off between its frames.
  bool is_safe_value = false;
  /// Its client shares turns with the others of this host. With none, it takes them alone.
  std::optional<IpAddress> host;

  bool is_poll() const { return keep_for > 0ms; }
};

struct Answer {
  ClientId client{};
  Ticket ticket{};
  Pdu pdu;
  /// For a gathered read: each range had an answer of its own, and `pdu` is only that of the first.
  bool has_each = false;
  /// A frame of it went onto the wire.
  bool was_sent = false;
  /// A frame that changes state went onto the wire, and the device did not refuse it.
  bool may_have_written = false;

  /// Most exceptions tell a client that nothing was written. Where that is not so, they become 04 or 0B.
  void correct_exception() {
    if (may_have_written && is_exception(pdu))
      pdu = exception_for(pdu, is_refusal(pdu) ? Exception::device_failure : Exception::no_reply);
  }
};

using Answers = SmallVector<Answer, 1>;

}  // namespace rtugate
