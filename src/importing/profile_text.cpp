#include "importing/profile_text.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "importing/cells/names.h"
#include "profile/reading/advice.h"

namespace rtugate {
namespace {

std::string yaml_quoted(std::string text) {
  // The profile reader takes these at the start of a text for a typing mistake, and bounds open brackets even in text.
  for (const std::string_view mark : {"\u201C", "\u2018", "\u201E"}) {
    if (text.starts_with(mark)) text.replace(0, mark.size(), mark == "\u2018" ? "'" : "\"");
  }
  std::string yaml = "\"";
  for (std::size_t n = 0; n < text.size(); ++n) {
    const char character = text[n];
    if (character == '[' || character == '{') {
      const std::size_t next = text.find_first_of("[{]}", n + 1);
      if (next == std::string::npos || text[next] == '[' || text[next] == '{') {
        yaml += character == '[' ? "\\x5B" : "\\x7B";
        continue;
      }
    }
    if (character == '"' || character == '\\') yaml += '\\';
    yaml += character;
  }
  return yaml + "\"";
}

std::string yaml_name(const std::string& name) {
  const bool is_plain = is_letter(name[0]) && !is_among(name, "null true false yes no on off y n");
  return is_plain ? name : yaml_quoted(name);
}

std::string layout_keys(const Point& point) {
  const Encoding& encoding = point.encoding;
  std::string keys = fmt::format("table: {}, address: {}", to_string(point.table), point.address);
  if (encoding.bit_count == 1) return keys + fmt::format(", bit: {}", encoding.first_bit);
  if (encoding.bit_count > 1)
    return keys + fmt::format(", bits: {}-{}", encoding.first_bit, encoding.first_bit + encoding.bit_count - 1);
  if (holds_bits(point.table)) return keys;
  keys += ", type: " + to_string(encoding.type);
  if (encoding.type == PointType::string) keys += fmt::format(", length: {}", encoding.length);
  if (encoding.order != WordOrder::abcd || (encoding.size() > 1 && encoding.type != PointType::string))
    keys += ", word_order: " + to_string(encoding.order);
  return keys;
}

std::string point_line(const Point& point) {
  std::string keys = "name: " + yaml_name(point.name) + ", " + layout_keys(point);
  if (point.encoding.scale != 1) keys += fmt::format(", scale: {}", point.encoding.scale);
  if (point.encoding.offset != 0) keys += fmt::format(", offset: {}", point.encoding.offset);
  if (!point.decimals.empty()) keys += ", decimals: " + yaml_name(point.decimals);
  if (!point.exponent_point.empty()) keys += ", exponent_point: " + yaml_name(point.exponent_point);
  if (point.valid) keys += fmt::format(", valid: [{}, {}]", point.valid->first.text(), point.valid->second.text());
  if (!point.unit.empty()) keys += ", unit: " + yaml_quoted(point.unit);
  if (point.least && point.most) keys += fmt::format(", range: [{}, {}]", point.least->text(), point.most->text());
  if (!point.readable) keys += ", access: write-only";
  if (!point.writable && is_writable(point.table) && point.encoding.bit_count == 0) keys += ", access: read-only";
  if (!point.description.empty()) keys += ", description: " + yaml_quoted(point.description);
  return "  - {" + keys + "}\n";
}

}  // namespace

std::string profile_text(const std::vector<ListedPoint>& points, const std::vector<int>& unread_lines,
                         const ImportSettings& settings) {
  constexpr std::array kNumberings = {"0", "1", "4xxxx"};
  constexpr std::array kOrders = {"high word first", "low word first", "high word first, bytes swapped",
                                  "low word first, bytes swapped"};
  const WordOrder order = settings.word_order.value_or(WordOrder::abcd);
  std::string text = fmt::format(
      "# From a register list, read with --numbering {}. The addresses below count from 0.\n"
      "# Word order, where the list gives none: {} ({}).\n",
      kNumberings.at(static_cast<std::size_t>(*settings.numbering)), to_string(order),
      kOrders.at(static_cast<std::size_t>(order)));
  if (std::any_of(points.begin(), points.end(), [](const ListedPoint& each) { return each.assumes_table; }))
    text += "# Table, where the list gives none: holding.\n";
  if (!unread_lines.empty()) {
    Strings numbers;
    for (const int line : unread_lines) numbers.push_back(std::to_string(line));
    text += "# NOT COMPLETE. These lines of the list could not be read: " + joined(numbers, ", ") + "\n";
  }
  const auto looks_like_reference = [](const ListedPoint& each) {
    return looks_like_register_number(each.point.address);
  };
  if (std::any_of(points.begin(), points.end(), looks_like_reference)) text += "numbering: 0\n";
  text += "points:\n";
  for (const ListedPoint& listed : points) text += point_line(listed.point);
  return text;
}

}  // namespace rtugate
