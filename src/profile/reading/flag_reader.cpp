#include "profile/reading/flag_reader.h"

#include <fmt/core.h>

namespace rtugate {

PointNames names_in(const Value& points) {
  PointNames names;
  for (const Value& point : points.list()) {
    for (const Value& key : point.is_map() ? point.entries() : std::vector<Value>{}) {
      if (key.key() == "name" && !key.is_list() && !key.is_map()) names.insert(key.text().value_or(""));
    }
  }
  return names;
}

std::vector<Flag> read_flags(const Value& list, bool must_hold, const PointNames& names) {
  std::vector<Flag> flags;
  for (const Value& entry : list.list()) {
    const std::string text = entry.text().value_or("");
    if (text.empty()) continue;
    auto test = parse_selector(text, names.contains(text) ? Strings{text} : Strings{});
    if (test && !test->field.empty()) {
      flags.push_back({std::move(*test), must_hold});
    } else {
      entry.reject(R"(write a point's name, alone or as in "status bit 6" or "mode is 1|2")");
    }
  }
  return flags;
}

void check_flag(const Flag& flag, const Point& source, const Point& point, const Profile& profile, const Value& where) {
  const auto reject = [&](const std::string& reason) {
    where.error(fmt::format("point {} cannot be a flag here: {}", in_quotes(source.name), reason));
  };
  const Encoding& encoding = source.encoding;
  const Selector& test = flag.test;
  if (!source.readable || source.text.is_trigger || !source.text.counts.empty())
    return reject("it holds nothing that is read from the device");
  if (!source.flags.empty()) return reject("it has flags of its own; name those instead");
  if (encoding.type == PointType::string) {
    if (test.bit_count > 0 || test.test == Selector::Test::none)
      return reject("it is a string; write a test, as in " + in_quotes(source.name + " is OK"));
  } else {
    const int whole = encoding.type == PointType::bit ? 1 : 16 * encoding.size();
    const int bits = encoding.bit_count > 0 ? encoding.bit_count : whole;
    if (test.first_bit + test.bit_count > bits) return reject(fmt::format("it has only the bits 0 to {}", bits - 1));
    for (const std::string& word : test.words) {
      const std::size_t dots = word.find("..");
      if (!parse_number(word.substr(0, dots)) || (dots != std::string::npos && !parse_number(word.substr(dots + 2))))
        return reject(fmt::format("it holds a number, and never {}", in_quotes(word)));
    }
  }
  for (const Message& message : profile.messages) {
    if (is_listed(message.fields, point.text.fields.front().field) &&
        !is_listed(message.fields, source.text.fields.front().field))
      return reject(
          fmt::format("it is not in message {}, and a point takes all from one frame", in_quotes(message.name)));
  }
}

}  // namespace rtugate
