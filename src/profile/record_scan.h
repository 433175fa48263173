#pragma once

#include "profile/template.h"

namespace rtugate {

/// The records at the start of some bytes.
struct RecordScan {
  /// `whole` if the text that ends them follows.
  TemplateMatch::Kind kind = TemplateMatch::Kind::none;
  /// Up to that text, or up to the byte that does not fit.
  std::size_t length = 0;
  std::vector<std::pair<std::string_view, std::string_view>> keys_and_values;
  /// The starts of lines that have not the shape of a record.
  std::vector<std::string_view> spoilt_keys;
};

/// The result points into `bytes`.
RecordScan scan_records(const Records& records, const std::vector<Bytes>& endings, ByteView bytes);

/// Adds the fields of the known keys. A value that does not fit, or comes twice, spoils only its own fields.
void read_records(const Records& records, const RecordScan& scan, Readings& readings);

}  // namespace rtugate
