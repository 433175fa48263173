#include "server/tls/stream.h"

#include <utility>

#include "server/tls/openssl.h"

namespace rtugate {
namespace {

std::string tls_error_text() {
  const int reason = ERR_GET_REASON(ERR_peek_error());
  const std::string words = take_openssl_error();
  switch (reason) {
    case SSL_R_PEER_DID_NOT_RETURN_A_CERTIFICATE:
      return R"(it showed no certificate; give it one from an authority in "ca")";
    case SSL_R_UNSUPPORTED_PROTOCOL:
    case SSL_R_VERSION_TOO_LOW:
      return "its TLS is too old; it needs version 1.2 or 1.3";
    case SSL_R_WRONG_VERSION_NUMBER:
    case SSL_R_UNKNOWN_PROTOCOL:
    case SSL_R_HTTP_REQUEST:
      return "it sent something that is not TLS; turn on TLS in the client, or use a plain listener";
    case SSL_R_NO_SHARED_CIPHER:
      return "it offers no cipher that fits; it needs ECDHE with AES-GCM, for the gateway's kind of key (RSA or ECDSA)";
    case SSL_R_TLSV1_ALERT_UNKNOWN_CA:
    case SSL_R_SSLV3_ALERT_BAD_CERTIFICATE:
    case SSL_R_SSLV3_ALERT_CERTIFICATE_EXPIRED:
    case SSL_R_SSLV3_ALERT_CERTIFICATE_UNKNOWN:
      return "it does not trust the gateway's certificate (" + words +
             "); check its authority, its clock, and the name that it connects to";
    default:
      return "TLS failed: " + words;
  }
}

}  // namespace

TlsStream::TlsStream(std::shared_ptr<const TlsContext> context, int socket)
    : context_(std::move(context)), ssl_(context_->new_connection(&fault_)) {
  if (ssl_ == nullptr || SSL_set_fd(ssl_, socket) != 1) fault_ = tls_error_text();
}

TlsStream::~TlsStream() { SSL_free(ssl_); }

TlsStream::Step TlsStream::shake_hands() {
  if (!fault_.empty()) return Step::failed;
  const Step step = step_after(SSL_accept(ssl_));
  if (step == Step::needs_input || step == Step::needs_room) return step;
  // A resumed session skips the check, though its certificate may have expired since.
  if (step == Step::done) return judge_by(context_) ? Step::done : Step::failed;
  if (fault_.empty()) fault_ = "it hung up during the TLS handshake; its own log may say why";
  return Step::failed;
}

TlsStream::Moved TlsStream::read(std::span<std::uint8_t> buffer) {
  std::size_t count = 0;
  const Step step = step_after(SSL_read_ex(ssl_, buffer.data(), buffer.size(), &count));
  return {step, count};
}

TlsStream::Moved TlsStream::write(ByteView bytes) {
  std::size_t count = 0;
  const Step step = step_after(SSL_write_ex(ssl_, bytes.data(), bytes.size(), &count));
  return {step, count};
}

bool TlsStream::holds_input() const { return SSL_has_pending(ssl_) == 1; }

void TlsStream::say_goodbye() {
  if (!is_broken_) SSL_shutdown(ssl_);
  ERR_clear_error();
}

bool TlsStream::judge_by(std::shared_ptr<const TlsContext> context) {
  context_ = std::move(context);
  auto identity = context_->identify(ssl_);
  if (identity) {
    identity_ = std::move(*identity);
  } else {
    fault_ = identity.error();
  }
  return static_cast<bool>(identity);
}

// SSL_get_error needs this thread's errors to have been empty before the call, so every path here leaves them so.
TlsStream::Step TlsStream::step_after(int result) {
  if (result == 1) return Step::done;
  const int error = SSL_get_error(ssl_, result);
  if (error == SSL_ERROR_WANT_READ) return Step::needs_input;
  if (error == SSL_ERROR_WANT_WRITE) return Step::needs_room;
  if (error == SSL_ERROR_ZERO_RETURN) return Step::ended;
  if (error == SSL_ERROR_SSL && fault_.empty()) fault_ = tls_error_text();
  ERR_clear_error();
  is_broken_ = true;
  return Step::failed;
}

}  // namespace rtugate
