#pragma once

#include <map>
#include <string>
#include <vector>

#include "base/result.h"
#include "modbus/pdu.h"
#include "profile/field.h"

namespace rtugate {

enum class CheckRule { sum, negated_sum, exclusive_or, crc16 };

/// The shape of one text frame, such as `<STX>PV{value:number}<ETX>{check:xor byte}`.
struct Template {
  struct Part {
    enum class Kind { literal, field, address, check, check_start, check_stop };
    Kind kind = Kind::literal;
    Bytes literal;
    std::string name;
    FieldFormat format;
    CheckRule rule = CheckRule::sum;
  };
  std::vector<Part> parts;

  std::size_t count(Part::Kind kind) const;
  const Part* field(std::string_view name) const;
  Strings field_names() const;
  /// How many ranges the `{start}` and `{stop}` marks offer the checksum.
  std::size_t check_ranges() const;
  /// A guess at the frame's size, for working out wire time.
  std::size_t typical_size() const;
};

/// A frame's fields by name.
using Readings = std::map<std::string, Reading, std::less<>>;

struct TemplateMatch {
  enum class Kind { none, partial, whole };
  Kind kind = Kind::none;
  std::size_t length = 0;
  Readings readings;
  std::optional<int> address;
  /// One bit for each checksum range that fits.
  std::uint32_t fitting_ranges = 0;
  /// For explaining a failure: how many bytes fitted at best, and what the checksum after them should have been.
  std::size_t furthest = 0;
  std::optional<std::string> wanted_check;
};

Result<Template> parse_template(std::string_view text);

/// Text with `<CR>` or `<8A>` in it and no fields, as bytes.
Result<Bytes> parse_spelled(std::string_view text);

/// Matches from the first byte on. Bytes after the frame are left alone.
TemplateMatch match_template(const Template& shape, ByteView bytes);

/// Nothing if the address or the value does not fit, or if the value could pass for part of the framing.
std::optional<Bytes> render(const Template& shape, Address address, const Spelling& value = {});

unsigned checksum(CheckRule rule, ByteView bytes);

}  // namespace rtugate
