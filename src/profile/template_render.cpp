#include <algorithm>

#include "profile/template.h"

namespace rtugate {
namespace {

// Whether the instrument could take this byte of a written value for a delimiter.
bool is_framing(const Template& shape, const Template::Part& field, std::uint8_t byte) {
  const bool free_text = field.format.kind == FieldFormat::Kind::text || field.format.kind == FieldFormat::Kind::word;
  const bool raw = field.format.may_hold(0);
  if (!free_text && !raw) return false;
  // Many instruments split commands at ; or , even where the profile's frames do not show it.
  if (free_text && !is_letter(byte) && !is_digit(byte) &&
      std::string_view{" .-+_/"}.find(static_cast<char>(byte)) == std::string_view::npos) {
    return true;
  }
  const Template::Part* last = nullptr;
  for (const Template::Part& part : shape.parts) {
    if (part.kind != Template::Part::Kind::literal) continue;
    last = &part;
    const bool in_literal = std::count(part.literal.begin(), part.literal.end(), byte) > 0;
    if (in_literal && !is_letter(byte) && !is_digit(byte) && (byte != ' ' || field.format.width == 0)) return true;
  }
  return last != nullptr && last > &field && last->literal.back() == byte;
}

std::optional<std::string> spelled_field(const Template& shape, const Template::Part& part, const Spelling& value) {
  auto text = write_field(part.format, value);
  const auto is_delimiter = [&](char c) { return is_framing(shape, part, low_byte(c)); };
  return text && std::none_of(text->begin(), text->end(), is_delimiter) ? text : std::nullopt;
}

}  // namespace

bool can_render(const Template& shape, std::string_view field, const Spelling& value) {
  const Template::Part* part = shape.field(field);
  return part == nullptr || spelled_field(shape, *part, value);
}

std::optional<Bytes> render_fields(const Template& shape, Address address, const Spellings& values) {
  using Kind = Template::Part::Kind;
  Bytes frame;
  std::size_t start = 0;
  std::optional<std::size_t> stop;
  for (const Template::Part& part : shape.parts) {
    std::optional<std::string> text = "";
    switch (part.kind) {
      case Kind::literal:
        text = text_of(part.literal);
        break;
      case Kind::check_start:
        start = frame.size();
        break;
      case Kind::check_stop:
        stop = frame.size();
        break;
      case Kind::address:
        text = write_field(part.format, {.number = number(address)});
        break;
      case Kind::check: {
        const ByteView covered = ByteView{frame}.subspan(start, std::max(stop.value_or(frame.size()), start) - start);
        text = write_field(part.format, {.number = checksum(part.rule, covered)});
        break;
      }
      case Kind::optional_start:
      case Kind::optional_end:
      case Kind::records:
        return std::nullopt;
      case Kind::field:
        text = values.contains(part.name) ? spelled_field(shape, part, values.at(part.name)) : std::nullopt;
    }
    if (!text) return std::nullopt;
    append(frame, bytes_of(*text));
  }
  return frame;
}

std::optional<Bytes> render(const Template& shape, Address address, const Spelling& value) {
  Spellings values;
  for (const Template::Part& part : shape.parts) values.try_emplace(part.name, value);
  return render_fields(shape, address, values);
}

}  // namespace rtugate
