#include "playback/respell.h"

#include <algorithm>
#include <string>

#include "profile/record_scan.h"

namespace rtugate {
namespace {

using PieceKind = Template::Part::Kind;

// No field can have this name.
constexpr const char* kAllRecords = " records";

// A match keeps only the fields that have a name.
Template with_every_field_named(Template shape) {
  int count = 0;
  for (Template::Part& part : shape.parts) {
    if (part.kind == Template::Part::Kind::field && part.name.empty()) part.name = " " + std::to_string(count++);
  }
  return shape;
}

// Its own spelling comes first, since that keeps the zeros after a decimal point.
std::optional<std::string> field_text(const FieldFormat& format, const Reading& reading) {
  if (reading.is_empty && format.is_optional) return std::string(static_cast<std::size_t>(format.width), ' ');
  auto text = write_field(format, {.text = reading.text});
  const auto again = text ? read_field(format, *text) : std::nullopt;
  if (again && (format.is_text() || !reading.number || again->number == reading.number)) return text;
  return reading.number ? write_field(format, {.number = reading.number}) : std::nullopt;
}

// They are copied as they stand, since their order and their unknown keys are no part of a match.
Reading records_in(const Template& shape, ByteView frame) {
  const auto records = std::find_if(shape.parts.begin(), shape.parts.end(),
                                    [](const Template::Part& part) { return part.kind == PieceKind::records; });
  if (records == shape.parts.end()) return {};
  const ByteView rest = frame.subspan(match_template({{shape.parts.begin(), records}}, frame).length);
  return {.text = std::string{text_of(rest.first(scan_records(*shape.records, records->delimiters, rest).length))}};
}

bool has_a_value_in(const Template& shape, std::size_t optional_start, const Readings& fields) {
  for (std::size_t n = optional_start; n < shape.parts[optional_start].end; ++n) {
    const auto field = fields.find(shape.parts[n].name);
    if (field != fields.end() && !field->second.is_empty) return true;
  }
  return false;
}

}  // namespace

std::optional<Bytes> filled(const Template& shape, const Readings& fields, Address address) {
  const Template named = with_every_field_named(shape);
  Template fixed;
  for (std::size_t n = 0; n < named.parts.size(); ++n) {
    const Template::Part& part = named.parts[n];
    if (part.kind == PieceKind::optional_start) {
      if (!has_a_value_in(named, n, fields)) n = part.end;
    } else if (part.kind == PieceKind::field || part.kind == PieceKind::records) {
      const bool is_field = part.kind == PieceKind::field;
      const auto field = fields.find(is_field ? part.name : kAllRecords);
      if (field == fields.end()) return std::nullopt;
      const auto text = is_field ? field_text(part.format, field->second) : field->second.text;
      if (!text) return std::nullopt;
      fixed.parts.push_back({.literal = bytes_of(*text)});
    } else if (part.kind != PieceKind::optional_end) {
      fixed.parts.push_back(part);
    }
  }
  auto frame = render(fixed, address);
  return frame && fields_of(shape, *frame, address) ? frame : std::nullopt;
}

Readings idle_fields(const Template& shape) {
  Readings fields;
  const Template named = with_every_field_named(shape);
  for (const Template::Part& part : named.parts) {
    if (part.name.empty()) continue;
    fields[part.name] = {.text = part.format.choices.empty() ? "0" : part.format.choices.front(), .number = 0};
  }
  return fields;
}

std::optional<Readings> fields_of(const Template& shape, ByteView frame, std::optional<Address> address) {
  TemplateMatch match = match_template(shape, frame);
  if (match.kind != TemplateMatch::Kind::whole || match.length != frame.size()) return std::nullopt;
  if (address && match.address && *match.address != number(*address)) return std::nullopt;
  return std::move(match.readings);
}

std::optional<Bytes> respell(ByteView frame, const std::vector<Template>& from, const std::vector<Template>& to,
                             Address address, const Readings& changes) {
  for (std::size_t own = 0; own < from.size(); ++own) {
    const TemplateMatch match = match_template(with_every_field_named(from[own]), frame);
    if (match.kind != TemplateMatch::Kind::whole) continue;
    Readings fields = match.readings;
    fields[kAllRecords] = records_in(from[own], frame);
    for (const auto& [name, reading] : changes) fields[name] = reading;
    for (std::size_t n = 0; n < to.size(); ++n) {
      const Template& shape = to[(own + n) % to.size()];
      const ByteView bare = frame.first(match.length);
      if (n == 0 && changes.empty() && fields_of(shape, bare, address)) return copy_of(bare);
      if (auto made = filled(shape, fields, address)) return made;
    }
  }
  return std::nullopt;
}

}  // namespace rtugate
