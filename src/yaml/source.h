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

Result<Source> read_source(const std::string& path);

/// The file as UTF-8 with LF endings, whatever editor saved it. Tabs in indentation are reported, and replaced by
/// `tab_width` blanks so that the rest can still be checked.
std::optional<std::string> plain_text(const Source& source, int tab_width, Problems& problems);

bool is_utf8(std::string_view text);

}  // namespace rtugate
