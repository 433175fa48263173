#include "config/constant_reader.h"

#include <fmt/core.h>

#include <algorithm>

#include "profile/reading/common_keys.h"

namespace rtugate {
namespace {

constexpr int kLongestConstantText = 246;

std::optional<Words> constant_text(Section& keys, const std::string& text, Encoding& encoding) {
  const int own = std::min(static_cast<int>(text.size()), kLongestConstantText);
  encoding.length = keys["length"].integer(1, kLongestConstantText).value_or(own);
  auto words = encoding.length > 0 ? encode_string(encoding, text) : std::nullopt;
  if (words) return words;
  keys["value"].reject(text.empty() ? R"(write some text, or add "length" for that many zero bytes)"
                                    : fmt::format(R"(the block holds at most {} characters; shorten it{})",
                                                  encoding.length, keys["length"] ? R"(, or raise "length")" : ""));
  return std::nullopt;
}

std::optional<Words> constant_number(Section& keys, const std::string& text, Encoding& encoding) {
  keys["length"].forbid("is for strings");
  if (!Number::parse(text)) {
    keys["value"].reject(R"(write a number, with a point for decimals; for text, add "type: string")");
    return std::nullopt;
  }
  const auto value = read_count(keys["value"], encoding.type);
  if (!value) return std::nullopt;
  if (!keys["type"] && *value < 0) encoding.type = PointType::int16;
  auto words = is_float(encoding.type) || value->is_whole() ? encode_number(encoding, *value) : std::nullopt;
  if (!words)
    keys["value"].reject(
        fmt::format(R"(that does not fit {}; change it, or choose another "type")", to_string(encoding.type)));
  return words;
}

}  // namespace

bool read_constant(Section& keys, Block& block) {
  for (const char* key : {"unit", "line", "point", "table", "address", "count", "poll", "max_age", "on_stale",
                          "writable", "scale", "offset"})
    keys[key].forbid("cannot stand beside \"value\", which is a constant");
  keys["length"];
  Encoding given{PointType::uint16};
  read_encoding(keys, given);
  Encoding encoding{given.type, given.order};
  const auto text = keys["value"].text();
  if (!text) return false;
  auto words = (encoding.type == PointType::string ? constant_text : constant_number)(keys, *text, encoding);
  if (!words) return false;
  block.constant = std::move(*words);
  block.conversion = encoding;
  block.place = {encoding.type == PointType::bit ? Table::coil : Table::holding, block.place.first, encoding.size()};
  return true;
}

}  // namespace rtugate
