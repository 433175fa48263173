#pragma once

#include <openssl/types.h>

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/result.h"
#include "server/tls/settings.h"

namespace rtugate {

/// Who a trusted certificate says that a client is.
struct TlsIdentity {
  std::string subject;
  std::optional<std::string> role;
  /// Of the certificate, or of an authority above it if that comes first.
  Date expires;
};

/// What one listener shows and whom it trusts. It never changes, so threads may share it. Only sessions that began
/// with it can be resumed with it.
class TlsContext {
 public:
  /// Null if `problems` gained an error. `source` is the file that holds the settings.
  static std::shared_ptr<const TlsContext> open(const TlsSettings& settings, const std::string& source,
                                                Problems& problems);

  /// Judges the client of a finished handshake as of now, whichever context made that.
  Result<TlsIdentity> identify(const SSL* connection) const;
  const std::vector<TlsExpiry>& expiries() const { return expiries_; }

  /// A server's side of a new connection, or null. `refusal` gets the cause if the client's certificate is refused,
  /// and must outlive it.
  SSL* new_connection(std::string* refusal) const;

 private:
  std::shared_ptr<SSL_CTX> context_;
  std::vector<TlsExpiry> expiries_;
};

}  // namespace rtugate
