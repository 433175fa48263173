#include <algorithm>

#include "profile/template.h"

namespace rtugate {
namespace {

using Piece = Template::Part;

bool is_named_field(const Piece& part) { return part.kind == Piece::Kind::field && !part.name.empty(); }

bool has_a_word(const Piece& part) {
  return std::ranges::any_of(part.literal, [](std::uint8_t byte) { return is_letter(byte) || is_digit(byte); });
}

bool is_of_checksum(const Piece& part) {
  return part.kind == Piece::Kind::check || part.kind == Piece::Kind::check_start ||
         part.kind == Piece::Kind::check_stop;
}

Piece anything_before(std::vector<Bytes> delimiters) {
  return {
      .kind = Piece::Kind::field, .format = {.kind = FieldFormat::Kind::bytes}, .delimiters = std::move(delimiters)};
}

}  // namespace

ByteView line_end_of(ByteView literal) {
  std::size_t first = literal.size();
  while (first > 0 && literal[first - 1] < ' ') --first;
  return literal.subspan(first);
}

std::optional<Template> outline_of(const Template& shape, bool must_name_kind) {
  const std::vector<Piece>& parts = shape.parts;
  auto tail = parts.end();
  while (tail != parts.begin() && (tail[-1].kind == Piece::Kind::literal || is_of_checksum(tail[-1]))) --tail;
  const auto limit = std::ranges::find(parts.begin(), tail, Piece::Kind::optional_start, &Piece::kind);
  // The start reaches to the first value, or beyond it to the word that names the frame's kind.
  const auto word = std::find_if(parts.begin(), limit, has_a_word);
  const auto body =
      std::max(std::find_if(parts.begin(), limit, is_named_field), word == limit ? parts.begin() : word + 1);
  if (shape.records || tail == parts.end() || body == tail || (must_name_kind && word == limit) ||
      std::any_of(body, tail, is_of_checksum))
    return std::nullopt;

  Template outline;
  for (auto part = parts.begin(); part != body; ++part)
    outline.parts.push_back(is_named_field(*part) ? anything_before(part->delimiters) : *part);
  std::vector<Piece> end{tail, parts.end()};
  // A unit before the terminator may change, or be left out of a fault text.
  const Bytes line_end = copy_of(line_end_of(parts.back().literal));
  if (shape.count(Piece::Kind::check) == 0 && !line_end.empty()) end = {Piece{.literal = line_end}};
  const auto next = std::ranges::find_if(end, [](const Piece& part) { return !part.is_mark(); });
  if (next == end.end()) return std::nullopt;
  outline.parts.push_back(
      anything_before(next->literal.empty() ? std::vector<Bytes>{} : std::vector<Bytes>{next->literal}));
  outline.parts.insert(outline.parts.end(), end.begin(), end.end());
  return outline;
}

}  // namespace rtugate
