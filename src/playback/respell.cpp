#include "playback/respell.h"

#include <string>

namespace rtugate {
namespace {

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
  const bool is_word = format.kind == FieldFormat::Kind::text || format.kind == FieldFormat::Kind::choice;
  auto text = write_field(format, {.text = reading.text});
  const auto again = text ? read_field(format, *text) : std::nullopt;
  if (again && (is_word || !reading.number || again->number == reading.number)) return text;
  return reading.number ? write_field(format, {.number = reading.number}) : std::nullopt;
}

}  // namespace

std::optional<Bytes> filled(const Template& shape, const Readings& fields, Address address) {
  Template fixed = with_every_field_named(shape);
  for (Template::Part& part : fixed.parts) {
    if (part.kind != Template::Part::Kind::field) continue;
    const auto field = fields.find(part.name);
    if (field == fields.end()) continue;
    const auto text = field_text(part.format, field->second);
    if (!text) return std::nullopt;
    part = {.literal = bytes_of(*text)};
  }
  auto frame = render(fixed, address);
  return frame && fields_of(shape, *frame, address) ? frame : std::nullopt;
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
