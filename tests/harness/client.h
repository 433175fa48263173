#pragma once

#include <openssl/types.h>

#include <memory>
#include <optional>
#include <span>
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

  /// If the handshake fails, nothing is received afterwards. `resumed` offers the session of an earlier connection.
  void start_tls(SSL_CTX* login, const Client* resumed = nullptr);

  /// The answer's PDU; empty if the connection ended or the answer had other ids.
  Pdu ask(int unit, const Pdu& pdu);
  void send_request(std::uint16_t transaction, int unit, const Pdu& pdu);
  std::optional<Adu> receive();

  void send(ByteView bytes);
  /// Fewer only if the connection ended.
  Bytes receive_bytes(std::size_t count);
  /// What one read gives; 0 if the connection ended.
  std::size_t receive_some(std::span<std::uint8_t> buffer);
  bool is_closed_by_peer() { return receive_bytes(1).empty() && !timed_out_; }
  void close_sending_side();
  void reset();
  int descriptor() const { return socket_.get(); }

 private:
  Descriptor socket_;
  std::shared_ptr<SSL> tls_;
  std::uint16_t transaction_ = 0;
  bool timed_out_ = false;
};

bool is_listening(int port, const std::string& from = "127.0.0.1");

}  // namespace rtugate
