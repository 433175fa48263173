#include "profile/template.h"

#include <fmt/core.h>

#include <algorithm>

#include "modbus/checksum.h"

namespace rtugate {
namespace {

using PartKind = Template::Part::Kind;

constexpr std::size_t kMostParts = 100;
constexpr std::size_t kMostCheckRanges = 32;
constexpr std::size_t kLongestTemplate = 1000;

Result<Template::Part> parse_check(std::string_view description) {
  const Strings rules = {"sum", "negsum", "xor", "crc16"};
  const std::string rule{description.substr(0, description.find(' '))};
  const auto found = std::find(rules.begin(), rules.end(), rule);
  if (found == rules.end())
    return Failure{fmt::format("unknown checksum {}; {}", in_quotes(rule), suggestion(rule, rules))};
  const Strings spellings =
      rule == "crc16" ? Strings{"hex4", "dec5", "word-le", "word-be"} : Strings{"hex2", "dec3", "byte"};
  const std::string_view spelling = trimmed(description.substr(rule.size()));
  if (std::count(spellings.begin(), spellings.end(), spelling) == 0) {
    return Failure{fmt::format("say how the checksum is spelled after \"{}\": {}", rule, joined(spellings, ", "))};
  }
  return Template::Part{.kind = PartKind::check,
                        .format = *parse_field_format(spelling),
                        .rule = static_cast<CheckRule>(found - rules.begin())};
}

Result<Template::Part> parse_braced(std::string_view inside) {
  if (inside == "start") return Template::Part{.kind = PartKind::check_start};
  if (inside == "stop") return Template::Part{.kind = PartKind::check_stop};
  const std::size_t colon = inside.find(':');
  if (colon == std::string_view::npos) {
    return Failure{fmt::format(
        "no option and no \"with\" defines {0}; for a field, add its format, as in {{name:dec4}}", in_quotes(inside))};
  }
  const std::string name{trimmed(inside.substr(0, colon))};
  if (name == "check") return parse_check(trimmed(inside.substr(colon + 1)));
  auto format = parse_field_format(inside.substr(colon + 1));
  if (!format) return Failure{fmt::format("in field {}: {}", in_quotes(name), format.error())};
  if (name == "address" && (format->kind == FieldFormat::Kind::text || format->kind == FieldFormat::Kind::choice)) {
    return Failure{"an address is a number; write {address:dec2}, {address:hex2} or {address:byte}"};
  }
  return Template::Part{
      .kind = name == "address" ? PartKind::address : PartKind::field, .name = name, .format = *format};
}

std::optional<Failure> find_flaw(const Template& shape) {
  const std::size_t marks = shape.count(PartKind::check_start) + shape.count(PartKind::check_stop);
  if (shape.parts.size() == marks) return Failure{"the frame is empty; write what is on the wire"};
  if (shape.parts.size() > kMostParts)
    return Failure{"the frame has over 100 parts; skip the unused ones with {:text8}"};
  if (shape.count(PartKind::check) > 1) return Failure{"the frame has two checksums; keep one"};
  if (shape.check_ranges() > kMostCheckRanges)
    return Failure{"too many {start} and {stop} marks; keep the likely ones"};
  bool checked = false;
  const Template::Part* open = nullptr;
  for (const Template::Part& part : shape.parts) {
    if (part.kind == PartKind::check_start || part.kind == PartKind::check_stop) {
      if (checked) return Failure{"{start} and {stop} come before {check}; move them"};
      continue;
    }
    checked |= part.kind == PartKind::check;
    const bool is_open = part.kind != PartKind::literal && !part.format.has_fixed_size();
    if (is_open && open != nullptr) return Failure{"two fields without a width touch; give one of them a width"};
    open = is_open ? &part : nullptr;
    if (part.kind == PartKind::field && !part.name.empty() && shape.field(part.name) != &part) {
      return Failure{fmt::format("two fields are named {}; rename one", in_quotes(part.name))};
    }
  }
  if (open != nullptr)
    return Failure{"nothing tells where the last field ends; add the terminator, or give it a width"};
  return std::nullopt;
}

// Whether the instrument could take this byte of a written value for a delimiter.
bool is_framing(const Template& shape, const Template::Part& field, std::uint8_t byte) {
  const bool free_text = field.format.kind == FieldFormat::Kind::text;
  const bool raw = field.format.may_hold(0);
  if (!free_text && !raw) return false;
  // Many instruments split commands at ; or , even where the profile's frames do not show it.
  if (free_text && !is_letter(byte) && !is_digit(byte) &&
      std::string_view{" .-+_/"}.find(static_cast<char>(byte)) == std::string_view::npos) {
    return true;
  }
  const Template::Part* last = nullptr;
  for (const Template::Part& part : shape.parts) {
    if (part.kind != PartKind::literal) continue;
    last = &part;
    const bool in_literal = std::count(part.literal.begin(), part.literal.end(), byte) > 0;
    if (in_literal && !is_letter(byte) && !is_digit(byte) && (byte != ' ' || field.format.width == 0)) return true;
  }
  return last != nullptr && last > &field && last->literal.back() == byte;
}

}  // namespace

std::size_t Template::count(Part::Kind kind) const {
  return static_cast<std::size_t>(
      std::count_if(parts.begin(), parts.end(), [&](const Part& p) { return p.kind == kind; }));
}

const Template::Part* Template::field(std::string_view name) const {
  for (const Part& part : parts) {
    if (part.kind == PartKind::field && part.name == name) return &part;
  }
  return nullptr;
}

Strings Template::field_names() const {
  Strings names;
  for (const Part& part : parts) {
    if (part.kind == PartKind::field && !part.name.empty()) names.push_back(part.name);
  }
  return names;
}

std::size_t Template::check_ranges() const {
  return std::max<std::size_t>(count(PartKind::check_start), 1) * std::max<std::size_t>(count(PartKind::check_stop), 1);
}

std::size_t Template::typical_size() const {
  constexpr std::size_t kTypicalField = 7;
  std::size_t size = 0;
  for (const Part& part : parts) {
    if (part.kind == PartKind::check_start || part.kind == PartKind::check_stop) continue;
    if (part.kind == PartKind::literal) {
      size += part.literal.size();
    } else {
      size += part.format.has_fixed_size() ? part.format.longest() : kTypicalField;
    }
  }
  return size;
}

Result<Bytes> parse_spelled(std::string_view text) {
  Bytes bytes;
  while (!text.empty()) {
    std::size_t used = 1;
    std::optional<std::uint8_t> byte = low_byte(text[0]);
    if (text[0] == '<') {
      used = std::min(text.find('>'), text.size() - 1) + 1;
      byte = text[used - 1] == '>' ? byte_named(text.substr(1, used - 2)) : std::nullopt;
    }
    if (!byte) {
      return Failure{fmt::format("{} names no byte; write <CR>, <STX> or two hex digits, and <3C> for \"<\" itself",
                                 in_quotes(text.substr(0, used)))};
    }
    bytes.push_back(*byte);
    text.remove_prefix(used);
  }
  return bytes;
}

Result<Template> parse_template(std::string_view text) {
  if (text.size() > kLongestTemplate) return Failure{"the frame is over 1000 characters long; shorten it"};
  Template shape;
  while (!text.empty()) {
    const bool braced = text[0] == '{';
    const std::size_t end = text.find(braced ? '}' : '{');
    if (braced) {
      if (end == std::string_view::npos)
        return Failure{"a \"{\" is not closed; add \"}\", or write <7B> for the brace itself"};
      auto part = parse_braced(text.substr(1, end - 1));
      if (!part) return part.failure();
      shape.parts.push_back(std::move(*part));
    } else {
      auto literal = parse_spelled(text.substr(0, end));
      if (!literal) return literal.failure();
      shape.parts.push_back({.literal = std::move(*literal)});
    }
    text.remove_prefix(braced ? end + 1 : std::min(end, text.size()));
  }
  if (auto flaw = find_flaw(shape)) return *flaw;
  return shape;
}

unsigned checksum(CheckRule rule, ByteView bytes) {
  switch (rule) {
    case CheckRule::sum:
      return sum8(bytes);
    case CheckRule::negated_sum:
      return negated_sum8(bytes);
    case CheckRule::exclusive_or:
      return xor8(bytes);
    case CheckRule::crc16:
      break;
  }
  return crc16(bytes);
}

std::optional<Bytes> render(const Template& shape, Address address, const Spelling& value) {
  Bytes frame;
  std::size_t start = 0;
  std::optional<std::size_t> stop;
  for (const Template::Part& part : shape.parts) {
    std::optional<std::string> text = "";
    switch (part.kind) {
      case PartKind::literal:
        text = text_of(part.literal);
        break;
      case PartKind::check_start:
        start = frame.size();
        break;
      case PartKind::check_stop:
        stop = frame.size();
        break;
      case PartKind::address:
        text = write_field(part.format, {.number = number(address)});
        break;
      case PartKind::check: {
        const ByteView covered = ByteView{frame}.subspan(start, std::max(stop.value_or(frame.size()), start) - start);
        text = write_field(part.format, {.number = checksum(part.rule, covered)});
        break;
      }
      case PartKind::field:
        text = write_field(part.format, value);
        if (text &&
            std::any_of(text->begin(), text->end(), [&](char c) { return is_framing(shape, part, low_byte(c)); })) {
          return std::nullopt;
        }
    }
    if (!text) return std::nullopt;
    append(frame, bytes_of(*text));
  }
  return frame;
}

}  // namespace rtugate
