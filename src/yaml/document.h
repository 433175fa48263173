#pragma once

#include <optional>
#include <string>
#include <vector>

#include "yaml/source.h"

namespace rtugate {

/// A YAML value with its place in the file. Aliases and `<<` are already resolved.
struct Node {
  enum class Kind { null, scalar, list, map };
  Kind kind = Kind::null;
  Mark mark;
  std::string text;
  /// A list's items, or a map's keys and values by turns.
  std::vector<Node> items;
};

/// Nothing if the file is no YAML, or grows without bound.
std::optional<Node> parse_document(const Source& source, Problems& problems);

}  // namespace rtugate
