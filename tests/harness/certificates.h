#pragma once

#include <openssl/types.h>

#include <memory>
#include <string>

namespace rtugate {

/// The line that gives a certificate this role.
std::string role_extension(const std::string& role);

/// An authority that works with the `openssl` command. Its files are `NAME.pem` and `NAME.crl` in `folder`.
class Authority {
 public:
  /// An intermediate one if it has a `parent`.
  Authority(std::string folder, std::string name, const Authority* parent = nullptr);

  /// Makes `NAME.pem` and `NAME.key`. `options` go to `openssl ca`.
  void certify(const std::string& name, const std::string& extensions = "", const std::string& options = "",
               const std::string& key = "ec -pkeyopt ec_paramgen_curve:P-256") const;
  void revoke(const std::string& name) const;
  void publish_list(const std::string& options = "") const;
  /// Runs commands in the folder, and throws if they fail.
  void shell(const std::string& commands) const;

 private:
  std::string folder_, name_;
};

/// What a client needs for TLS: `NAME.pem` and `NAME.key`, unless `name` is empty. It trusts `ca.pem`.
std::shared_ptr<SSL_CTX> tls_login(const std::string& folder, const std::string& name, int newest_version = 0);

}  // namespace rtugate
