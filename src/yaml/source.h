#pragma once

#include <optional>
#include <string>

#include "base/result.h"
#include "yaml/problems.h"

namespace rtugate {

inline constexpr std::size_t kLargestFile = std::size_t{1024} * 1024;

/// A YAML file as it is stored.
struct Source {
  std::string name;
  std::string bytes;
};

Result<Source> read_source(const std::string& path, std::size_t largest = kLargestFile);

/// The file as UTF-8 with LF endings, whatever editor saved it. Tabs in indentation are reported, and replaced by
/// `tab_width` blanks so that the rest can still be checked.
std::optional<std::string> plain_text(const Source& source, int tab_width, Problems& problems);

bool is_utf8(std::string_view text);
/// The name of UTF-16 or UTF-32 in the byte order that `bytes` have, or null if they are neither.
const char* wide_encoding(std::string_view bytes);
/// Nothing if `bytes` are not in that encoding.
std::optional<std::string> to_utf8(std::string bytes, const char* encoding);

}  // namespace rtugate
