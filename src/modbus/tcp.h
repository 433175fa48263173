#pragma once

#include "modbus/pdu.h"

namespace rtugate {

enum class TcpFraming { modbus_tcp, rtu_over_tcp };

/// A request or an answer as it travels over TCP.
struct Adu {
  std::uint16_t transaction = 0;
  Unit unit{};
  Pdu pdu;

  bool operator==(const Adu&) const = default;
};

void append_adu(Bytes& stream, TcpFraming framing, const Adu& adu);

/// Cuts a client's byte stream into requests.
class TcpFramer {
 public:
  explicit TcpFramer(TcpFraming framing) : framing_(framing) {}

  void feed(ByteView bytes);
  std::optional<Adu> next();

  /// After a bad MBAP header nothing tells where the next request starts.
  bool broken() const { return broken_; }
  bool mid_frame() const { return taken_ < buffer_.size(); }

  /// Whether the pending RTU bytes can only be judged by a pause: a vendor function, a dialect or a bad CRC.
  bool needs_pause() const;
  /// Takes those bytes as one request if their CRC is right, and drops them otherwise.
  std::optional<Adu> end_by_pause();

 private:
  ByteView pending() const { return ByteView{buffer_}.subspan(taken_); }
  std::optional<Adu> next_mbap();
  std::optional<Adu> next_rtu();
  Adu take_rtu(std::size_t size);

  TcpFraming framing_;
  Bytes buffer_;
  std::size_t taken_ = 0;
  bool broken_ = false;
};

}  // namespace rtugate
