#include "server/tls/certificate.h"

#include <fmt/core.h>

#include <array>
#include <ctime>

#include "base/text.h"
#include "server/tls/openssl.h"
#include "yaml/source.h"

namespace rtugate {
namespace {

constexpr const char* kRoleExtension = "1.3.6.1.4.1.50316.802.1";

std::string characters_of(const ASN1_STRING* string) {
  return {reinterpret_cast<const char*>(ASN1_STRING_get0_data(string)),
          static_cast<std::size_t>(ASN1_STRING_length(string))};
}

}  // namespace

std::string name_text(const X509_NAME* name) {
  constexpr std::size_t kLongest = 64;
  const int common = X509_NAME_get_index_by_NID(name, NID_commonName, -1);
  if (common >= 0) {
    const std::string text = characters_of(X509_NAME_ENTRY_get_data(X509_NAME_get_entry(name, common)));
    if (text.size() <= kLongest && is_utf8(text)) return without_controls(text);
  }
  std::array<char, 2 * kLongest> whole{};
  X509_NAME_oneline(name, whole.data(), whole.size());
  return whole.data();
}

Date date_of(const ASN1_TIME* time) {
  std::tm parts{};
  if (time == nullptr || ASN1_TIME_to_tm(time, &parts) != 1) return {};
  const std::chrono::sys_days day = std::chrono::year{parts.tm_year + 1900} / (parts.tm_mon + 1) / parts.tm_mday;
  return day + parts.tm_hour * 1h + parts.tm_min * 1min + parts.tm_sec * 1s;
}

std::string date_text(Date date) {
  const auto midnight = std::chrono::floor<std::chrono::days>(date);
  const std::chrono::year_month_day day{midnight};
  return fmt::format("{}-{:02}-{:02} {:02}:{:02} UTC", static_cast<int>(day.year()), static_cast<unsigned>(day.month()),
                     static_cast<unsigned>(day.day()), (date - midnight) / 1h, (date - midnight) % 1h / 1min);
}

Result<std::optional<std::string>> role_of(const X509* certificate) {
  const Owned<ASN1_OBJECT> id{OBJ_txt2obj(kRoleExtension, 1)};
  if (!id) return Failure{take_openssl_error()};
  const auto refusal = [&](const char* fault) {
    return Failure{fmt::format("the certificate \"{}\" has {}; make a new one with one role as a UTF8String",
                               name_text(X509_get_subject_name(certificate)), fault)};
  };
  const int place = X509_get_ext_by_OBJ(certificate, id.get(), -1);
  if (place < 0) return std::optional<std::string>{};
  if (X509_get_ext_by_OBJ(certificate, id.get(), place) >= 0) return refusal("two roles");
  const ASN1_OCTET_STRING* value = X509_EXTENSION_get_data(X509_get_ext(certificate, place));
  const unsigned char* next = ASN1_STRING_get0_data(value);
  const unsigned char* end = next + ASN1_STRING_length(value);
  const Owned<ASN1_STRING> string{d2i_ASN1_UTF8STRING(nullptr, &next, end - next)};
  const std::string role = string && next == end ? characters_of(string.get()) : "";
  if (role.empty() || role.find('\0') != std::string::npos || !is_utf8(role)) return refusal("a malformed role");
  return std::optional{role};
}

std::string distrust_text(X509_STORE_CTX* check) {
  const int error = X509_STORE_CTX_get_error(check);
  const X509* faulty = X509_STORE_CTX_get_current_cert(check);
  if (faulty == nullptr) faulty = X509_STORE_CTX_get0_cert(check);
  const std::string which = fmt::format("the certificate \"{}\"", name_text(X509_get_subject_name(faulty)));
  const std::string issuer = name_text(X509_get_issuer_name(faulty));
  switch (error) {
    case X509_V_ERR_CERT_HAS_EXPIRED:
      return fmt::format("{} expired on {}; make a new one", which, date_text(date_of(X509_get0_notAfter(faulty))));
    case X509_V_ERR_CERT_NOT_YET_VALID:
      return fmt::format("{} is not valid before {}, and this machine's clock says {}; check the clock", which,
                         date_text(date_of(X509_get0_notBefore(faulty))), date_text(date_now()));
    case X509_V_ERR_CERT_REVOKED:
      return which + " is revoked";
    case X509_V_ERR_UNABLE_TO_GET_CRL:
      return fmt::format(R"({} is from "{}", which has no list in "crl"; add its list)", which, issuer);
    case X509_V_ERR_DEPTH_ZERO_SELF_SIGNED_CERT:
    case X509_V_ERR_SELF_SIGNED_CERT_IN_CHAIN:
    case X509_V_ERR_UNABLE_TO_GET_ISSUER_CERT:
    case X509_V_ERR_UNABLE_TO_GET_ISSUER_CERT_LOCALLY:
    case X509_V_ERR_UNABLE_TO_VERIFY_LEAF_SIGNATURE:
      return fmt::format(R"({} is from "{}", which is not in "ca")", which, issuer);
    case X509_V_ERR_INVALID_PURPOSE:
      return which + " is not meant for a client; make one with extendedKeyUsage=clientAuth";
    default:
      return fmt::format("{} is not trusted: {}", which, X509_verify_cert_error_string(error));
  }
}

}  // namespace rtugate
