#pragma once

#include <vector>

#include "modbus/tcp.h"
#include "routing/router.h"

namespace rtugate {

/// What one connection has asked and is owed, without the socket. Answers leave in the order asked, or
/// without `in_order` as they are ready.
class Session {
 public:
  static constexpr std::size_t kMostPipelined = 32;
  static constexpr std::size_t kMostUnsent = 8192;
  static constexpr Duration kHalfFrameLimit = 5s;
  /// Ends an RTU-over-TCP request whose length nothing else tells.
  static constexpr Duration kRtuPause = 50ms;

  /// The caller attaches the client to the router, and passes its answers on.
  Session(Router& router, ClientId client, TcpFraming framing)
      : router_(router), client_(client), framing_(framing), framer_(framing) {}

  /// Writes in these bytes count as asked `age` before now.
  void receive(ByteView bytes, Time now, Duration age = {});
  /// No more requests will come, but those that did are answered.
  void end_input(Time now);
  void answer(Ticket ticket, Pdu pdu, Time now);
  /// Call at `deadline`.
  void tick(Time now);
  Time deadline() const;

  ByteView output() const { return output_; }
  void output_sent(std::size_t count, Time now);

  /// False while the client is too far ahead, which makes TCP hold it back.
  bool wants_input() const { return !input_ended_ && !is_full(); }
  bool is_idle() const { return slots_.empty(); }
  bool is_over() const { return input_ended_ && slots_.empty() && output_.empty(); }
  /// Why the input was cut off, if it was.
  const std::string& fault() const { return fault_; }

  TcpFraming framing() const { return framing_; }
  std::uint64_t requests() const { return requests_; }
  std::uint64_t exceptions() const { return exceptions_; }

 private:
  struct Slot {
    Adu adu;
    Ticket ticket{};
    /// An RTU master expects no answer to a broadcast, and would take one for the next request's.
    bool is_silent = false;
    bool answered = false;
  };

  bool is_full() const { return slots_.size() >= kMostPipelined || output_.size() >= kMostUnsent; }
  void ask(Adu adu, Time now);
  void pump(Time now);
  bool flush_answered();

  Router& router_;
  ClientId client_;
  TcpFraming framing_;
  TcpFramer framer_;
  std::vector<Slot> slots_;
  Bytes output_;
  Time frame_began_ = kNever;
  Time last_input_ = kLongAgo;
  /// How old the latest input may have been when it was read.
  Duration age_{};
  bool is_scan_ = false;
  bool input_ended_ = false;
  bool pumping_ = false;
  std::string fault_;
  std::uint64_t requests_ = 0, exceptions_ = 0;
};

}  // namespace rtugate
