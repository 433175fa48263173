#include "harness/certificates.h"

#include <fmt/core.h>
#include <openssl/ssl.h>

#include <csignal>
#include <stdexcept>
#include <utility>

#include "harness/process.h"

namespace rtugate {

std::string role_extension(const std::string& role) { return "1.3.6.1.4.1.50316.802.1=ASN1:UTF8String:" + role; }

Authority::Authority(std::string folder, std::string name, const Authority* parent)
    : folder_(std::move(folder)), name_(std::move(name)) {
  write_file(fmt::format("{}/{}.cnf", folder_, name_),
             fmt::format("[ca]\ndefault_ca=own\n[own]\ncertificate={0}.pem\nprivate_key={0}.key\ndatabase={0}.index\n"
                         "new_certs_dir=.\nserial={0}.serial\nrand_serial=yes\nunique_subject=no\ndefault_md=sha256\n"
                         "default_days=100\ndefault_crl_days=100\npolicy=names\n[names]\ncommonName=supplied\n",
                         name_));
  write_file(fmt::format("{}/{}.index", folder_, name_), "");
  if (parent != nullptr) {
    parent->certify(name_, "basicConstraints=CA:TRUE");
    return;
  }
  shell(
      fmt::format("openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 200 -subj /CN={0} "
                  "-keyout {0}.key -out {0}.pem",
                  name_));
}

void Authority::certify(const std::string& name, const std::string& extensions, const std::string& options,
                        const std::string& key) const {
  write_file(folder_ + "/extensions", "subjectKeyIdentifier=hash\n" + extensions + "\n");
  shell(
      fmt::format("openssl req -new -newkey {3} -nodes -subj /CN={1} -keyout {1}.key -out {1}.csr\n"
                  "openssl ca -batch -notext -config {0}.cnf -extfile extensions -in {1}.csr -out {1}.pem {2}",
                  name_, name, options, key));
}

void Authority::revoke(const std::string& name) const {
  shell(fmt::format("openssl ca -config {}.cnf -revoke {}.pem", name_, name));
  publish_list();
}

void Authority::publish_list(const std::string& options) const {
  shell(fmt::format("openssl ca -config {0}.cnf -gencrl -out {0}.crl {1}", name_, options));
}

void Authority::shell(const std::string& commands) const {
  const Finished finished = run({"sh", "-ec", "cd " + folder_ + "\n" + commands});
  if (finished.code != 0) throw std::runtime_error(commands + ": " + finished.errors);
}

std::shared_ptr<SSL_CTX> tls_login(const std::string& folder, const std::string& name, int newest_version) {
  std::signal(SIGPIPE, SIG_IGN);  // OpenSSL writes without MSG_NOSIGNAL.
  std::shared_ptr<SSL_CTX> login{SSL_CTX_new(TLS_client_method()), SSL_CTX_free};
  SSL_CTX_set_max_proto_version(login.get(), newest_version);
  SSL_CTX_set_verify(login.get(), SSL_VERIFY_PEER, nullptr);
  SSL_CTX_set_read_ahead(login.get(), 1);
  SSL_CTX_set_mode(login.get(), SSL_MODE_NO_AUTO_CHAIN);
  const std::string stem = folder + "/" + name;
  if (SSL_CTX_load_verify_file(login.get(), (folder + "/ca.pem").c_str()) != 1 ||
      (!name.empty() && (SSL_CTX_use_certificate_chain_file(login.get(), (stem + ".pem").c_str()) != 1 ||
                         SSL_CTX_use_PrivateKey_file(login.get(), (stem + ".key").c_str(), SSL_FILETYPE_PEM) != 1)))
    throw std::runtime_error("cannot load the certificate of " + stem);
  return login;
}

}  // namespace rtugate
