#pragma once

#include <openssl/types.h>

#include <optional>
#include <string>

#include "base/result.h"
#include "server/tls/settings.h"

namespace rtugate {

/// The common name, or else the whole name, safe to print.
std::string name_text(const X509_NAME* name);
/// A malformed time counts as long past.
Date date_of(const ASN1_TIME* time);
/// Such as `2027-01-31 12:00 UTC`.
std::string date_text(Date date);

/// The role of Modbus/TCP Security, if there is one. A failure if it is doubled or is not one UTF8String.
Result<std::optional<std::string>> role_of(const X509* certificate);

/// Completes "refused ADDRESS:" for a check that failed.
std::string distrust_text(X509_STORE_CTX* check);

}  // namespace rtugate
