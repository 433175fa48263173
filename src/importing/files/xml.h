#pragma once

#include <string_view>

#include "importing/files/zip_archive.h"

namespace rtugate {

/// The start of an element. Names come without their namespace.
struct XmlTag {
  std::string_view name;
  /// Names and values in turn, and then null.
  const char** attributes;

  /// Empty if it has no such attribute.
  std::string_view operator[](std::string_view attribute) const;
};

struct XmlReader {
  std::function<void(const XmlTag&)> opened;
  /// `text` is what stood since the last tag.
  std::function<void(std::string_view name, std::string_view text)> closed;
};

std::optional<Failure> read_xml(ZipArchive& archive, const std::string& name, const XmlReader& reader);

}  // namespace rtugate
