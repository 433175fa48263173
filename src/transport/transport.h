#pragma once

#include <poll.h>

#include <array>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "base/result.h"
#include "line/bursts.h"
#include "line/counters.h"
#include "line/setup.h"
#include "transport/setup.h"

namespace rtugate {

/// The way from a line's logic to its devices. It is used only within turns, and never waits for the other end.
class Transport {
 public:
  /// What to wait for. Only `open` and `close` change the descriptors. A descriptor may be -1.
  using Watched = std::array<pollfd, 2>;

  virtual ~Transport() = default;

  virtual bool is_open() const = 0;
  /// When `open` should next be called, while it is not open.
  virtual Time next_attempt() const = 0;
  /// Takes one step towards being open. Returns the reason if an attempt has failed.
  virtual std::optional<Failure> open() = 0;
  /// Call after any failure of the methods below. May return a warning that outlasts it.
  virtual std::optional<PortWarning> close() = 0;

  /// The latest failure in a word for programs.
  virtual std::string cause() const { return "no-port"; }
  /// After `close`: it was working, so it opens again at once and requests may as well wait.
  virtual bool reopens_at_once() const { return false; }
  /// Between exchanges: the other end takes one request for each connection, and has had that.
  virtual bool is_spent() const { return false; }

  virtual Watched watched() const = 0;
  /// Takes what the sleep found.
  virtual std::optional<Failure> handle(const Watched& watched) = 0;
  /// What has come in, perhaps nothing.
  virtual Result<ByteView> read(std::span<std::uint8_t> buffer) = 0;
  /// Returns when the last bit has left the wire, or will have.
  virtual Result<Time> transmit(ByteView frame, const SerialSettings& serial) = 0;

  // These three describe it while it is open.
  virtual bool takes_wire_time() const = 0;
  virtual Bursts bursts() const = 0;
  virtual std::vector<PortWarning> warnings() const = 0;
};

/// `line` must outlive it.
std::unique_ptr<Transport> make_transport(const PortSetup& port, const LineSetup& line);

}  // namespace rtugate
