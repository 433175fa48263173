#pragma once

#include <map>
#include <optional>
#include <string>

#include "base/bytes.h"
#include "base/vigil.h"
#include "line/bursts.h"
#include "line/habits.h"
#include "line/late/recovery.h"
#include "line/notices.h"

namespace rtugate {

struct Transmission {
  Bytes frame;
  SerialSettings serial;
};

/// What the next line on a port must know of those before it.
struct Legacy {
  struct OfStation {
    Recovery::Legacy recovery;
    /// By `min_interval`.
    Time next_frame;
  };

  /// By `station_key`.
  std::map<std::string, OfStation> stations;
  /// What the last exchange demands before the next frame.
  Duration pause{};
  /// The adapter hears itself, and no key says so.
  bool echoes = false;
  /// The latest transaction id. A gateway may give the next connection a reply that was meant for this one.
  std::uint16_t transaction = 0;
};

/// What runs on a port: a line, or the gateway's end of a serial master's wire. It is told what happens and when, and
/// says what to send; it reads no clock and touches no port.
class PortLogic {
 public:
  PortLogic() = default;
  PortLogic(const PortLogic&) = delete;
  PortLogic& operator=(const PortLogic&) = delete;
  virtual ~PortLogic() = default;

  virtual bool has_work() const { return false; }
  virtual std::vector<Notice> take_notices() = 0;

  /// `takes_wire_time` is false for a pseudo-terminal, where a reply can come sooner than a wire would allow.
  virtual void port_opened(Time now, bool takes_wire_time, Bursts bursts = Bursts{}) = 0;
  /// A connection has ended and will be made again. Requests wait for that, and a read on the wire may be retried.
  virtual void port_closed(Time now) = 0;
  /// `cause` is the reason in a word for programs.
  virtual void port_lost(const std::string& reason, Time now, const std::string& cause = "no-port") = 0;
  /// It sends nothing more until the connection has been closed and made again.
  virtual bool wants_new_connection(Time /*now*/) const { return false; }
  virtual void saw(Habit /*habit*/, Time /*now*/) {}

  /// Whether it takes the age of anything from when that is heard, and so must be told of hold-ups.
  virtual bool needs_vigil() const { return true; }
  virtual void held_up(const HoldUp& latest) { hold_up_ = latest; }
  /// `now` is no earlier than the last of these bytes came.
  virtual void hear(ByteView bytes, Time now) = 0;
  /// Every byte that came before `now` must have been heard. A transmission must be sent at once, and followed by
  /// `sent` or `port_lost`.
  virtual std::optional<Transmission> advance(Time now) = 0;
  /// `last_bit` is when the frame has left the wire, or will have.
  virtual void sent(Time /*last_bit*/) {}
  virtual bool is_exchanging() const { return false; }
  /// When `advance` has something to do, if no bytes and no requests come first.
  virtual Time next_wake(Time now) const = 0;
  /// Whether bytes should be heard as they come. If not, it is enough to hear them before the next `advance`.
  virtual bool awaits_bytes(Time /*now*/) const { return true; }

  /// Finishes the exchange on the wire and the writes that have started, and answers everything else now.
  virtual void stop(Time /*now*/) {}
  /// When the port can be handed on: no pause is due, and no reply that is up to twice too late.
  virtual Time settled_at() const { return kLongAgo; }
  /// Leaves what is known of other stations as it is.
  virtual void bequeath(Legacy& /*legacy*/) const {}
  virtual void inherit(const Legacy& /*legacy*/) {}

 protected:
  HoldUp hold_up_;
};

}  // namespace rtugate
