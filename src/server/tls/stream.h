#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>

#include "base/bytes.h"
#include "server/tls/context.h"

namespace rtugate {

/// The server's side of TLS on a socket that does not block, and that it does not own. OpenSSL works on the socket
/// itself, since Asio's stream would keep some 70 KB of buffers for each idle client. One thread at a time.
class TlsStream {
 public:
  enum class Step { done, needs_input, needs_room, ended, failed };
  struct Moved {
    Step step = Step::done;
    std::size_t count = 0;
  };

  TlsStream(std::shared_ptr<const TlsContext> context, int socket);
  TlsStream(const TlsStream&) = delete;
  TlsStream& operator=(const TlsStream&) = delete;
  ~TlsStream();

  /// Call again until it is done or has failed.
  Step shake_hands();
  Moved read(std::span<std::uint8_t> buffer);
  /// After `needs_room`, the next call must begin with the same bytes.
  Moved write(ByteView bytes);
  /// Whether it has taken bytes from the socket that `read` has not given out.
  bool holds_input() const;
  /// Tells the client that this is the end, if the socket takes that at once.
  void say_goodbye();

  /// Judges the client again as of now, by another context or the same. False, with a `fault`, if it is not trusted.
  bool judge_by(std::shared_ptr<const TlsContext> context);
  const std::shared_ptr<const TlsContext>& judge() const { return context_; }
  /// Once the handshake is done.
  const TlsIdentity& identity() const { return identity_; }
  /// Why it failed; empty if the client only went away after its handshake.
  const std::string& fault() const { return fault_; }

 private:
  Step step_after(int result);

  std::shared_ptr<const TlsContext> context_;
  std::string fault_;
  SSL* ssl_;
  TlsIdentity identity_;
  bool is_broken_ = false;
};

}  // namespace rtugate
