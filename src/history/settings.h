#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "base/time.h"

namespace rtugate {

inline constexpr std::int64_t kMebibyte = std::int64_t{1} << 20;

struct HistorySettings {
  /// An absolute path.
  std::string file;
  Duration keep = 90 * 24h;
  /// In bytes, with the files that SQLite keeps beside it.
  std::int64_t max_size = 64 * kMebibyte;

  bool operator==(const HistorySettings&) const = default;
};

/// Such as `90d`, `12h`, `30min` or `45s`, up to a hundred years.
std::optional<Duration> parse_age(std::string_view text);
/// Such as `64MiB` or `1GB`, in bytes.
std::optional<std::int64_t> parse_size(std::string_view text);

}  // namespace rtugate
