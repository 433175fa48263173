#pragma once

#include <chrono>
#include <memory>
#include <string>

#include "yaml/problems.h"

namespace rtugate {

class TlsContext;

/// A time of the calendar. It is not a `time_t`, which ends in 2038 on armhf.
using Date = std::chrono::sys_seconds;

inline Date date_now() { return std::chrono::floor<std::chrono::seconds>(std::chrono::system_clock::now()); }

struct TlsFile {
  /// The key that names it in the configuration.
  std::string kind;
  /// Empty if none is named.
  std::string path;
  Mark mark;
};

struct TlsSettings {
  TlsFile certificate, key, ca, crl;
  /// Null until the files are opened, which commands that only read the configuration never do.
  std::shared_ptr<const TlsContext> context;
};

/// When the first of the things in one file runs out.
struct TlsExpiry {
  std::string kind, subject;
  Date date;
};

}  // namespace rtugate
