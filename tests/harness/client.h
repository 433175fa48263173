#pragma once

#include <optional>
#include <string>

#include "base/descriptor.h"
#include "base/ip.h"
#include "harness/process.h"
#include "modbus/tcp.h"

namespace rtugate {

/// A loopback port that nothing uses just now.
int free_port();

/// A blocking TCP client that can also send what no Modbus library would.
class Client {
 public:
  /// Throws if nothing listens there.
  explicit Client(int port, const std::string& from = "127.0.0.1");

  /// The answer's PDU; empty if the connection ended or the answer had other ids.
  Pdu ask(int unit, const Pdu& pdu);
  void send_request(std::uint16_t transaction, int unit, const Pdu& pdu);
  std::optional<Adu> receive();

  void send(ByteView bytes);
  /// Fewer only if the connection ended.
  Bytes receive_bytes(std::size_t count);
  bool is_closed_by_peer() { return receive_bytes(1).empty() && !timed_out_; }
  void close_sending_side();
  void reset();
  int descriptor() const { return socket_.get(); }

 private:
  Descriptor socket_;
  std::uint16_t transaction_ = 0;
  bool timed_out_ = false;
};

bool is_listening(int port, const std::string& from = "127.0.0.1");

}  // namespace rtugate
