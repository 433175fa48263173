#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "base/result.h"
#include "modbus/pdu.h"
#include "profile/check_rule.h"

namespace rtugate {

struct Records;

/// The shape of one text frame, such as `<STX>PV{value:number}<ETX>{check:xor byte}`.
struct Template {
  struct Part {
    enum class Kind { literal, field, address, check, check_start, check_stop, optional_start, optional_end, records };
    Kind kind = Kind::literal;
    Bytes literal;
    std::string name;
    FieldFormat format;
    CheckRule rule;
    /// What stands between its braces.
    std::string written;
    /// The literals that may come right after it.
    std::vector<Bytes> delimiters;
    /// For an `optional_start`, the index of its end.
    std::size_t end = 0;

    /// It takes no bytes itself.
    bool is_mark() const { return kind >= Kind::check_start && kind <= Kind::optional_end; }
  };
  std::vector<Part> parts;
  /// What `{records}` stands for, if it has that.
  std::shared_ptr<const Records> records;

  std::size_t count(Part::Kind kind) const;
  /// These two look into the records too.
  const Part* field(std::string_view name) const;
  Strings field_names() const;
  /// How many ranges the `{start}` and `{stop}` marks offer the checksum.
  std::size_t check_ranges() const;
  /// Whether it has a checksum, and that covers every named field.
  bool is_checked() const;
  /// A guess at the frame's size, for working out wire time.
  std::size_t typical_size() const;
};

/// Keyed values that come in any order and selection, such as `V=12,I=3`.
struct Records {
  Bytes before_key, before_value, after_value;
  /// Only between two records.
  Bytes separator;
  /// The pattern of each known key's value, followed by a NUL to end it.
  std::map<std::string, Template, std::less<>> values;
};

/// A frame's fields by name.
using Readings = std::map<std::string, Reading, std::less<>>;
using Spellings = std::map<std::string, Spelling, std::less<>>;

struct TemplateMatch {
  enum class Kind { none, partial, whole };
  Kind kind = Kind::none;
  std::size_t length = 0;
  Readings readings;
  std::optional<int> address;
  /// One bit for each checksum range that fits.
  std::uint32_t fitting_ranges = 0;
  /// For explaining a failure: how many bytes fitted at best, the part that came next, and what that should have been
  /// if it is the checksum.
  std::size_t furthest = 0, failed_part = 0;
  std::optional<std::string> wanted_check;
  /// The length of a block of records that is whole but for its checksum.
  std::size_t damaged_length = 0;
  /// It fits only with a placeholder for a number.
  bool has_placeholder = false;
};

Result<Template> parse_template(std::string_view text, std::shared_ptr<const Records> records = nullptr);

/// Matches from the first byte on. Bytes after the frame are left alone.
TemplateMatch match_template(const Template& shape, ByteView bytes);

/// The control characters at the end of a literal, such as CR LF.
ByteView line_end_of(ByteView literal);
/// A pattern for whatever starts and ends as `shape` does, and has a right checksum if that has one. Nothing if it has
/// no such end, or if `must_name_kind` and no word at its start tells it from other frames.
std::optional<Template> outline_of(const Template& shape, bool must_name_kind);

/// Where and how `bytes` failed to match, such as `after "12.", the pattern wants "<CR>", but "x" came`.
std::string describe_departure(const Template& shape, ByteView bytes, const TemplateMatch& match);

/// Nothing if the address or the value does not fit, or if the value could pass for part of the framing.
std::optional<Bytes> render(const Template& shape, Address address, const Spelling& value = {});
/// Whether the field of that name can take the value, or is not there.
bool can_render(const Template& shape, std::string_view field, const Spelling& value);
/// Renders with a value for each field, by its name.
std::optional<Bytes> render_fields(const Template& shape, Address address, const Spellings& values);

}  // namespace rtugate
