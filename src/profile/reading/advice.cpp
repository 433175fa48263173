#include "profile/reading/advice.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace rtugate {
namespace {

using Replies = std::vector<const Template*>;

const FieldFormat* format_of(const Selector& selector, const Replies& replies) {
  for (const Template* reply : replies) {
    if (const Template::Part* part = reply->field(selector.field)) return &part->format;
  }
  return nullptr;
}

void warn_of_bits(Section& keys, const Point& point, const Selector& source, const FieldFormat& format) {
  const Encoding& encoding = point.encoding;
  const bool is_one_digit = format.longest() == 1 && format.raw_size() == 0;
  if (encoding.bit_count == 0 || format.is_text() || point.text.take == TextBinding::Take::decimals ||
      (is_one_digit && format.kind != FieldFormat::Kind::hex))
    return;
  const std::size_t bits = (format.raw_size() > 0 ? 8 : 4) * format.longest();
  if (bits <= static_cast<std::size_t>(encoding.bit_count)) return;
  const Value key = keys[keys["bit"] ? "bit" : "bits"];
  key.warn(
      fmt::format("\"{0}\" says where in the register the whole field goes; to take a part of the field, write "
                  "\"field: {1} {0} {2}\"",
                  key.key(), without_controls(source.field), key.text().value_or("")));
}

void warn_of_scale(Section& keys, const Point& point, const FieldFormat& format) {
  const TextBinding& binding = point.text;
  const Encoding& encoding = point.encoding;
  if (binding.take != TextBinding::Take::number || binding.decimals_field || keys["field_scale"] || format.is_text())
    return;
  const bool has_decimals =
      format.holds_float ||
      (format.kind == FieldFormat::Kind::number ? format.most_decimals > 0 : format.least_decimals > 0);
  if (!has_decimals && (std::abs(encoding.scale) < 1 || (is_float(encoding.type) && encoding.scale != 1))) {
    keys["scale"].warn(fmt::format(
        "the field is a whole number, and is taken as the value itself: \"scale\" only says how the register holds it. "
        "If the instrument counts in steps of {0}, add \"field_scale: {0}\"",
        encoding.scale));
  } else if (format.least_decimals > 0 && !is_float(encoding.type) && !keys["scale"]) {
    keys.whole().warn(
        fmt::format("point {} rounds its field to a whole number; to keep the decimals, add \"type: float32\" or "
                    "\"scale: 0.1\"; to round, add \"scale: 1\"",
                    in_quotes(point.name)));
  }
}

void warn_of_type(Section& keys, const Point& point, const FieldFormat& format) {
  const bool is_bits = format.kind == FieldFormat::Kind::hex || format.raw_size() > 0;
  const bool has_32_bits = is_bits && (format.width == 8 || format.raw_size() == 4);
  if (has_32_bits && is_float(point.encoding.type) && !format.holds_float && !format.twos_complement &&
      !point.text.decimals_field && !keys["field_scale"])
    keys["type"].warn(
        R"(the field is read as a whole number. If its bits are a float, add "float" to its format; if not, add "field_scale: 1")");
  if (is_bits && is_bcd(point.encoding.type))
    keys["type"].warn("the field is read as a hex number, so 10 is sixteen; for BCD digits, use the format dec");
}

void warn_of_lost_sign(Section& keys, const Point& point, const Replies& replies) {
  for (const Template* reply : point.text.negative_if.empty() ? replies : Replies{}) {
    for (std::size_t n = 1; n < reply->parts.size(); ++n) {
      const Strings& signs = reply->parts[n - 1].format.choices;
      if (reply->parts[n].name != point.text.fields[0].field || std::count(signs.begin(), signs.end(), "-") == 0)
        continue;
      return keys.whole().warn(fmt::format(
          R"(point {} ignores the sign before its field; add "negative_if", or put "sign=+-" into the field)",
          in_quotes(point.name)));
    }
  }
}

void warn_of_unknown_words(const Value& where, const Strings& words, const Selector& source, const Replies& replies) {
  Strings known;
  for (const Template* reply : replies) {
    const Template::Part* part = reply->field(source.field);
    if (part != nullptr && part->format.choices.empty()) return;
    for (const std::string& choice : part != nullptr ? part->format.choices : Strings{})
      known.emplace_back(trimmed(choice));
  }
  for (const std::string& word : words) {
    if (known.empty() || is_listed(known, word) || word.find("..") != std::string::npos) continue;
    where.warn(
        fmt::format("field {} is never {}; {}", in_quotes(source.field), in_quotes(word), suggestion(word, known)));
  }
}

}  // namespace

void warn_of_binding(Section& keys, const Point& point, const Replies& replies) {
  const TextBinding& binding = point.text;
  for (const Selector* selector : binding.selectors()) {
    if (selector->test != Selector::Test::has && selector->bit_count == 0)
      warn_of_unknown_words(keys.whole(), selector->words, *selector, replies);
  }
  const FieldFormat* decimals = binding.decimals_field ? format_of(*binding.decimals_field, replies) : nullptr;
  if (decimals != nullptr && decimals->raw_size() > 0 && binding.decimals_field->is_plain() &&
      binding.decimals_map.empty()) {
    keys["decimals_field"].warn(fmt::format(
        "the whole raw byte is taken for the number of decimals, and more than 15 give exception 04. For a digit, "
        "use the format dec1; for some of its bits, write \"{} bits 0-2\"",
        without_controls(binding.decimals_field->field)));
  }
  if (binding.fields.size() != 1 || !binding.fields[0].is_plain() || point.encoding.type == PointType::string) return;
  const FieldFormat* format = format_of(binding.fields[0], replies);
  if (format == nullptr || !binding.map.empty()) return;
  warn_of_bits(keys, point, binding.fields[0], *format);
  warn_of_scale(keys, point, *format);
  warn_of_type(keys, point, *format);
  warn_of_lost_sign(keys, point, replies);
}

void warn_of_alternatives(const Value& where, const Point& point, const Replies& replies) {
  const std::string& name = point.text.fields.front().field;
  const auto is_other_kind = [&](const Template* reply) { return reply->field(name) == nullptr; };
  if (std::none_of(replies.begin(), replies.end(), is_other_kind) ||
      std::all_of(replies.begin(), replies.end(), is_other_kind))
    return;
  where.warn(
      fmt::format("the list under \"stream\" holds forms of one frame, so point {} gives exception 04 after each form "
                  "without field {}; "
                  "for several kinds of frame, use \"messages\"",
                  in_quotes(point.name), in_quotes(name)));
}

bool warn_of_register_number(const Value& address, std::string_view if_meant) {
  const std::string written = address.is_list() || address.is_map() ? "" : address.text().value_or("");
  const std::int64_t number = written.starts_with("0x") ? 0 : parse_integer(written).value_or(0);
  if (!looks_like_register_number(number) || number == 40000) return false;
  address.warn(
      fmt::format("addresses count from 0. If {} is a register number from a manual, write \"table: {}, address: {}\". "
                  "If the device really has such addresses, {}",
                  number, number < 40000 ? "input" : "holding", number % 10000 - 1, if_meant));
  return true;
}

void warn_of_register_numbers(const Value& points) {
  for (const Value& point : points.list()) {
    for (const Value& key : point.is_map() ? point.entries() : std::vector<Value>{}) {
      if (key.key() == "address" && warn_of_register_number(key, R"(add "numbering: 0" beside "points")")) return;
    }
  }
}

}  // namespace rtugate
