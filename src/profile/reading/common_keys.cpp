#include "profile/reading/common_keys.h"

#include <algorithm>

namespace rtugate {
namespace {

std::optional<Span> read_wait(const Value& value, bool may_be_zero = true) {
  const auto span = value.span();
  if (!span) return std::nullopt;
  if (span->time > 10min || (!may_be_zero && span->time == 0ms && span->characters == 0)) {
    value.reject(may_be_zero ? "write at most 10min" : "write more than 0 and at most 10min");
    return std::nullopt;
  }
  return span;
}

std::optional<int> read_offline_after(const Value& value) {
  const auto written = value.text();
  if (!written) return std::nullopt;
  if (lower_case(std::string{trimmed(*written)}) == "never") return 0;
  const std::int64_t count = parse_integer(trimmed(*written)).value_or(0);
  if (count >= 1 && count <= 100) return static_cast<int>(count);
  value.reject("write how many requests must fail in a row, from 1 to 100, or \"never\"");
  return std::nullopt;
}

bool is_word(const Value& value, std::string_view word) {
  return value && !value.is_list() && !value.is_map() && lower_case(trimmed(value.text().value_or(""))) == word;
}

// `names` are in the order of the enumeration.
template <typename Choice>
std::optional<Choice> read_choice(const Value& value, const Strings& names) {
  const auto index = value.choice(names);
  return index ? std::optional{static_cast<Choice>(*index)} : std::nullopt;
}

}  // namespace

TimingKeys read_timing(Section& section, bool may_name_marker) {
  const Value timeout = section["response_timeout"];
  const Value marker = section["marker"];
  const bool names_marker = may_name_marker && !is_word(marker, "auto") && !is_word(marker, "none");
  return {.response_timeout = is_word(timeout, "auto") ? Span{kDefaultResponseTimeout} : read_wait(timeout, false),
          .response_delay = read_wait(section["response_delay"]),
          .frame_gap = read_wait(section["frame_gap"]),
          .pause_after = read_wait(section["pause_after"]),
          .min_interval = read_wait(section["min_interval"]),
          .byte_timeout = read_wait(section["byte_timeout"], false),
          .max_age = section["max_age"].span(),
          .retries = section["retries"].integer(0, 10),
          .retry_writes = section["retry_writes"].flag(),
          .share_reads = section["share_reads"].flag(),
          .strict = section["strict"].flag(),
          .offline_after = read_offline_after(section["offline_after"]),
          .reply_address = read_choice<ReplyAddress>(section["reply_address"], {"same", "any"}),
          .crc_order = read_choice<CrcOrder>(section["crc_order"], {"low-first", "high-first"}),
          .marker = names_marker ? std::nullopt : read_choice<MarkerUse>(marker, {"auto", "none"}),
          .learns_timeout = timeout ? std::optional{is_word(timeout, "auto")} : std::nullopt};
}

std::optional<Table> read_table(const Value& value) {
  const auto index = value.choice({"coil", "discrete", "holding", "input", "coils", "discrete-input"});
  return index ? std::optional{static_cast<Table>(*index % 4 + 1)} : std::nullopt;
}

std::optional<std::string> read_protocol(const Value& value, const Strings& names) {
  const auto index = value.choice(names);
  return index ? std::optional{names[*index]} : std::nullopt;
}

std::optional<std::string> read_name(const Value& value) {
  const auto written = value.text();
  if (!written) return std::nullopt;
  const std::string name{trimmed(*written)};
  const auto is_control = [](char c) { return low_byte(c) < 0x20 || c == 0x7F; };
  if (!name.empty() && name.size() <= 100 && std::none_of(name.begin(), name.end(), is_control)) return name;
  value.reject("write a name of 1 to 100 printable characters");
  return std::nullopt;
}

bool is_letter_address(const Value& value) {
  const std::string written = value.is_list() || value.is_map() ? "" : value.text().value_or("");
  return written.size() == 1 && is_printable(written[0]) && !is_digit(written[0]) && written[0] != ' ';
}

std::optional<int> read_address(const Value& value) {
  return is_letter_address(value) ? std::optional<int>{value.text()->front()} : value.integer(0, 255);
}

std::optional<Number> read_number(const Value& value) {
  const auto written = value.text();
  auto number = written ? Number::parse(*written) : std::nullopt;
  if (written && !number) value.reject("write a number, with a point for decimals");
  return number;
}

std::optional<Number> read_count(const Value& value, PointType type) {
  auto number = read_number(value);
  const Encoding plain{type};
  if (!number || !(plain.is_64_bit() || is_bcd(type)) || !lower_case(trimmed(*value.text())).starts_with("0x"))
    return number;
  const PointType bits = plain.size() == 1 ? PointType::uint16 : PointType::uint32;
  if (const auto words = encode_number({plain.is_64_bit() ? PointType::uint64 : bits}, *number))
    return decode_count(plain, *words);
  value.reject("that has more digits than the point's registers");
  return std::nullopt;
}

std::optional<std::pair<Number, Number>> read_ends(const Value& value) {
  const std::vector<Value> ends = value.list();
  const auto least = ends.size() == 2 ? read_number(ends[0]) : std::nullopt;
  const auto most = ends.size() == 2 ? read_number(ends[1]) : std::nullopt;
  if (least && most && *least <= *most) return std::pair{*least, *most};
  if (value && (ends.size() != 2 || (least && most))) value.reject("write the least and the most, as in [-9999, 9999]");
  return std::nullopt;
}

std::optional<WordOrder> read_word_order(const Value& value) {
  const auto order = value.choice(word_order_names());
  return order ? parse_word_order(word_order_names()[*order]) : std::nullopt;
}

void read_encoding(Section& section, Encoding& encoding) {
  if (const auto type = section["type"].choice(type_names())) {
    encoding.type = static_cast<PointType>(*type);
  }
  encoding.order = read_word_order(section["word_order"]).value_or(encoding.order);
  const auto scale = section["scale"].number();
  if (scale == 0) section["scale"].reject("it is what one count is worth, and cannot be 0");
  if (scale && *scale != 0) encoding.scale = *scale;
  encoding.offset = section["offset"].number().value_or(encoding.offset);
  if (encoding.type == PointType::bit || encoding.type == PointType::string) {
    for (const char* key : {"scale", "offset"}) section[key].forbid("applies only to numbers");
  }
}

}  // namespace rtugate
