#pragma once

#include "polling/settings.h"

namespace rtugate {

/// A value that has a name, in a device or in a virtual unit.
struct NamedValue {
  /// Such as `kiln.sv`.
  std::string name;
  Range place;
  Encoding encoding;
  bool writable = false;
  /// Another register holds its decimal point.
  bool has_decimals = false;
  bool is_hex = false;
};

/// Those that overlap `range`, or with none all of them.
std::vector<NamedValue> named_values(const Device& device, const std::optional<Range>& range = {});
std::vector<NamedValue> named_values(const VirtualUnit& unit, const std::optional<Range>& range = {});

/// What a request changes and to what, for people. It goes by name if `named` fill its range exactly.
std::pair<std::string, std::string> describe_write(ByteView request, const std::vector<NamedValue>& named);

}  // namespace rtugate
