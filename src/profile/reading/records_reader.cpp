#include "profile/reading/records_reader.h"

#include <fmt/core.h>

namespace rtugate {
namespace {

Bytes plain_bytes(const Value& where, std::string_view text) {
  const auto bytes = parse_spelled(text);
  if (!bytes) where.error(bytes.error());
  if (text.find('{') != std::string_view::npos) where.reject("only {key} and {value} can vary in a record");
  return bytes ? *bytes : Bytes{};
}

void read_record_shape(const Value& each, Records& records) {
  constexpr std::string_view kKey = "{key}";
  constexpr std::string_view kValue = "{value}";
  const auto shape = each.text();
  if (!shape) return;
  const std::size_t key = shape->find(kKey);
  const std::size_t value = shape->find(kValue);
  if (key == std::string::npos || value == std::string::npos || value <= key + kKey.size())
    return each.reject("write {key}, the text between, and {value}, as in \"{key}={value}\"");
  records.before_key = plain_bytes(each, shape->substr(0, key));
  records.before_value = plain_bytes(each, shape->substr(key + kKey.size(), value - key - kKey.size()));
  records.after_value = plain_bytes(each, shape->substr(value + kValue.size()));
  if (records.before_key.empty() && records.after_value.empty() && records.separator.empty())
    each.reject("nothing stands between two records; add it here, or as \"separator\"");
}

}  // namespace

std::shared_ptr<const Records> read_records(const Value& value) {
  if (!value) return nullptr;
  Section keys{value, "\"records\""};
  auto records = std::make_shared<Records>();
  records->separator = plain_bytes(keys["separator"], keys["separator"].text().value_or(""));
  read_record_shape(keys.require("each", "the shape of one record, as in each: \"{key}={value}<CR><LF>\""), *records);
  for (const Value& entry :
       keys.require("keys", "\"keys:\" with the format of each known key's value, as in {V: dec}").entries()) {
    const auto written = entry.text();
    if (!written) continue;
    const bool is_pattern = written->find('{') != std::string::npos;
    if (!is_pattern && entry.key().find_first_of(":{}") != std::string::npos) {
      entry.reject("this key cannot be a field's name; give it a pattern, as in \"{energy:number}\"");
      continue;
    }
    auto shape = parse_template((is_pattern ? *written : fmt::format("{{{}:{}}}", entry.key(), *written)) + "<NUL>");
    if (!shape) {
      entry.error(shape.error());
    } else if (shape->count(Template::Part::Kind::address) + shape->count(Template::Part::Kind::check) > 0) {
      entry.reject("the address and the checksum belong in the frame around {records}");
    } else {
      records->values[unspelled(entry.key())] = std::move(*shape);
    }
  }
  return records;
}

}  // namespace rtugate
