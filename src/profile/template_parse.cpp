#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "profile/template.h"

namespace rtugate {
namespace {

using PartKind = Template::Part::Kind;

constexpr std::size_t kMostParts = 200;
constexpr std::size_t kMostCheckRanges = 32;
constexpr std::size_t kLongestTemplate = 2000;

Result<Template::Part> parse_braced(std::string_view inside) {
  if (inside == "start") return Template::Part{.kind = PartKind::check_start};
  if (inside == "stop") return Template::Part{.kind = PartKind::check_stop};
  if (inside == "optional") return Template::Part{.kind = PartKind::optional_start};
  if (inside == "end") return Template::Part{.kind = PartKind::optional_end};
  if (inside == "records") return Template::Part{.kind = PartKind::records};
  const std::size_t colon = inside.find(':');
  if (colon == std::string_view::npos) {
    return Failure{fmt::format(
        "no option and no \"with\" defines {0}; for a field, add its format, as in {{name:dec4}}", in_quotes(inside))};
  }
  const std::string name{trimmed(inside.substr(0, colon))};
  if (name == "check") {
    const auto check = parse_check(inside.substr(colon + 1));
    if (!check) return check.failure();
    return Template::Part{.kind = PartKind::check, .format = check->spelling, .rule = check->rule};
  }
  auto format = parse_field_format(inside.substr(colon + 1));
  if (!format) return Failure{fmt::format("in field {}: {}", in_quotes(name), format.error())};
  if (name == "address" && (format->is_text() || format->is_optional))
    return Failure{
        "an address is a number or a letter; write {address:dec2}, {address:hex2}, {address:byte} or {address:letter}"};
  return Template::Part{
      .kind = name == "address" ? PartKind::address : PartKind::field, .name = name, .format = *format};
}

std::optional<Failure> pair_optional_marks(Template& shape) {
  std::vector<std::size_t> open;
  for (std::size_t n = 0; n < shape.parts.size(); ++n) {
    const PartKind kind = shape.parts[n].kind;
    if (kind == PartKind::optional_start) open.push_back(n);
    if (!open.empty() && kind != PartKind::optional_start && kind != PartKind::optional_end &&
        kind != PartKind::literal && kind != PartKind::field)
      return Failure{"only text and fields can stand between {optional} and {end}"};
    if (kind != PartKind::optional_end) continue;
    if (open.empty()) return Failure{"an {end} has no {optional} before it"};
    if (n + 1 == shape.parts.size())
      return Failure{"nothing tells where the frame ends; add its terminator after {end}"};
    shape.parts[open.back()].end = n;
    open.pop_back();
  }
  return open.empty() ? std::nullopt : std::optional{Failure{"an {optional} is not closed; add {end}"}};
}

// The indices of the parts that may take the next byte after part `index`. The number of parts stands for the end.
std::set<std::size_t> followers_of(const Template& shape, std::size_t index) {
  std::set<std::size_t> reached{index + 1};
  for (std::size_t n = index + 1; n < shape.parts.size(); ++n) {
    if (!shape.parts[n].is_mark() || reached.erase(n) == 0) continue;
    reached.insert(n + 1);
    if (shape.parts[n].kind == PartKind::optional_start) reached.insert(shape.parts[n].end);
  }
  return reached;
}

bool is_open_ended(const Template::Part& part) {
  return part.kind != PartKind::literal && !part.is_mark() && !part.format.has_fixed_size();
}

bool starts_with_sign(const FieldFormat& format) {
  return !format.signs.empty() && format.signs.find_first_not_of("+-") == std::string::npos;
}

std::optional<Failure> find_delimiters(Template& shape, std::size_t index) {
  Template::Part& part = shape.parts[index];
  for (const std::size_t next : followers_of(shape, index)) {
    if (next == shape.parts.size()) {
      if (!is_open_ended(part) && !part.format.is_optional) continue;
      return Failure{"nothing tells where the last field ends; add the terminator, or give it a width"};
    }
    const Template::Part& follower = shape.parts[next];
    if (follower.kind == PartKind::literal) {
      part.delimiters.push_back(follower.literal);
    } else if (part.kind == PartKind::records) {
      return Failure{"{records} must be followed by the text that ends them"};
    } else if (is_open_ended(part) && is_open_ended(follower) &&
               !(part.format.is_decimal() && starts_with_sign(follower.format))) {
      return Failure{"two fields without a width touch; give one of them a width"};
    }
  }
  return std::nullopt;
}

std::optional<Failure> find_flaw(const Template& shape) {
  if (std::all_of(shape.parts.begin(), shape.parts.end(), [](const Template::Part& part) { return part.is_mark(); }))
    return Failure{"the frame is empty; write what is on the wire"};
  if (shape.parts.size() > kMostParts)
    return Failure{"the frame has over 200 parts; skip the unused ones with {:text8}"};
  if (shape.count(PartKind::check) > 1) return Failure{"the frame has two checksums; keep one"};
  if (shape.count(PartKind::records) > 1) return Failure{"the frame has {records} twice; keep one"};
  if (shape.count(PartKind::records) > 0 && !shape.records)
    return Failure{"{records} is for replies, and needs the key \"records\" to describe them"};
  if (shape.check_ranges() > kMostCheckRanges)
    return Failure{"too many {start} and {stop} marks; keep the likely ones"};
  bool checked = false;
  for (const Template::Part& part : shape.parts) {
    if (checked && (part.kind == PartKind::check_start || part.kind == PartKind::check_stop))
      return Failure{"{start} and {stop} come before {check}; move them"};
    checked |= part.kind == PartKind::check;
  }
  std::set<std::string> names;
  for (const std::string& name : shape.field_names()) {
    if (!names.insert(name).second) return Failure{fmt::format("two fields are named {}; rename one", in_quotes(name))};
  }
  return std::nullopt;
}

Result<Template> parse_parts(std::string_view text) {
  Template shape;
  while (!text.empty()) {
    const bool braced = text[0] == '{';
    const std::size_t end = text.find(braced ? '}' : '{');
    if (braced) {
      if (end == std::string_view::npos)
        return Failure{"a \"{\" is not closed; add \"}\", or write <7B> for the brace itself"};
      auto part = parse_braced(text.substr(1, end - 1));
      if (!part) return part.failure();
      part->written = text.substr(1, end - 1);
      shape.parts.push_back(std::move(*part));
    } else {
      auto literal = parse_spelled(text.substr(0, end));
      if (!literal) return literal.failure();
      shape.parts.push_back({.literal = std::move(*literal)});
    }
    text.remove_prefix(braced ? end + 1 : std::min(end, text.size()));
  }
  return shape;
}

}  // namespace

Result<Template> parse_template(std::string_view text, std::shared_ptr<const Records> records) {
  if (text.size() > kLongestTemplate) return Failure{"the frame is over 2000 characters long; shorten it"};
  auto shape = parse_parts(text);
  if (!shape) return shape;
  if (shape->count(PartKind::records) > 0) shape->records = std::move(records);
  if (auto flaw = find_flaw(*shape)) return *flaw;
  if (auto flaw = pair_optional_marks(*shape)) return *flaw;
  for (std::size_t n = 0; n < shape->parts.size(); ++n) {
    if (shape->parts[n].kind == PartKind::literal || shape->parts[n].is_mark()) continue;
    if (auto flaw = find_delimiters(*shape, n)) return *flaw;
  }
  return shape;
}

}  // namespace rtugate
