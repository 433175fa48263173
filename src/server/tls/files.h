#pragma once

#include <openssl/types.h>

#include <string>
#include <vector>

#include "server/tls/settings.h"

namespace rtugate {

/// Checks a listener's files and puts them into `context`. What is wrong is added to `problems`, in the name of
/// `source`. Being out of date is only a warning, since a Pi may start before its clock is set.
std::vector<TlsExpiry> load_tls_files(SSL_CTX* context, const TlsSettings& settings, const std::string& source,
                                      Problems& problems);

}  // namespace rtugate
