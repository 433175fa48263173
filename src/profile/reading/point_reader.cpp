#include "profile/reading/point_reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "profile/flags.h"
#include "profile/reading/common_keys.h"

namespace rtugate {
namespace {

constexpr std::size_t kMostPoints = 5000;
// Each compares its name with that of every point.
constexpr int kMostSuggestions = 20;

struct ReadPoint {
  Point point;
  Value where;
  bool is_new = true;
};

void read_layout(Section& keys, Point& point) {
  Encoding& encoding = point.encoding;
  point.table = read_table(keys["table"]).value_or(Table::holding);
  point.address =
      keys.require("address", "\"address: 0\", counted from 0 as in the PDU").integer(0, UINT16_MAX).value_or(0);
  const Value bits = keys["bit"] ? keys["bit"] : keys["bits"];
  encoding.type = holds_bits(point.table) ? PointType::bit : PointType::int16;
  if (holds_bits(point.table)) {
    bits.forbid("is for a part of a register");
  } else if (const auto part = bits.interval(0, 15)) {
    encoding.first_bit = part->first;
    encoding.bit_count = part->second - part->first + 1;
    encoding.type = encoding.bit_count == 1 ? PointType::bit : PointType::uint16;
  }
  const PointType implied = encoding.type;
  read_encoding(keys, encoding);
  if (encoding.type != implied && (holds_bits(point.table) || bits)) {
    keys["type"].forbid("follows from the table or the bits");
  } else if (encoding.type == PointType::bit && implied != PointType::bit) {
    keys["type"].reject("say which bit of the register with \"bit: 0\", or use the table discrete or coil");
  }
  if (encoding.type == PointType::string) {
    encoding.length = keys.require("length", "\"length: 8\", its number of characters").integer(1, 246).value_or(1);
  } else {
    keys["length"].forbid("is for strings");
  }
  if (point.range().end() > UINT16_MAX + 1) keys["address"].reject("the point would end beyond 65535");
}

void read_allowed(const Value& list, Point& point) {
  const std::vector<Value> entries = list.list();
  if (list && entries.empty()) list.reject("list at least one value, as in [0, 1, 5]");
  std::vector<Number> values;
  for (const Value& entry : entries) {
    const auto value = read_number(entry);
    if (!value) continue;
    if (!encode_number_exactly(point.encoding, *value)) {
      entry.reject("the point cannot hold that exactly; check its \"type\" and \"scale\"");
    } else if (!point.allows(*value)) {
      entry.reject("that is outside \"range\"; keep one of the two keys");
    }
    values.push_back(*value);
  }
  point.allowed = std::move(values);
}

void read_bounds(Section& keys, Point& point) {
  for (const Value& invalid : keys["invalid"].list()) {
    const Number code = point.invalid.emplace_back(read_count(invalid, point.encoding.type).value_or(0));
    if (!is_float(point.encoding.type) && code.value() != std::round(code.value()))
      invalid.warn("the register never holds this; \"invalid\" lists what the register holds, before the scale");
  }
  point.valid = read_ends(keys["valid"]);
  if (const auto ends = read_ends(keys["range"])) std::tie(point.least, point.most) = *ends;
  const bool is_string = point.encoding.type == PointType::string;
  if (is_string) keys["valid"].forbid("is for numbers");
  if (is_string || point.encoding.bit_count > 0) {
    for (const char* key : {"range", "allowed"}) keys[key].forbid("is for numbers that can be written");
  } else {
    read_allowed(keys["allowed"], point);
  }
}

void read_notation(const Value& notation, Point& point) {
  point.is_hex = notation.choice({"decimal", "hex"}) == std::size_t{1};
  const bool is_unsigned = point.encoding.type == PointType::uint16 || point.encoding.type == PointType::uint32 ||
                           point.encoding.type == PointType::uint64;
  if (point.is_hex &&
      (!is_unsigned || point.encoding.is_scaled() || !point.power_point().empty() || !point.real.empty()))
    notation.reject(
        "that needs an unsigned whole number: \"type: uint16\", uint32 or uint64, without scale or decimals");
}

void read_access(Section& keys, Point& point) {
  const auto access = keys["access"].choice({"read-only", "read-write", "write-only"});
  if (!access) return;
  if ((*access != 0 && !point.writable) || (*access != 2 && !point.readable)) {
    return keys["access"].reject(
        "only whole holding registers and coils can be written, and a text instrument's only by its commands");
  }
  point.writable = *access != 0;
  point.readable = *access != 2;
}

Point read_point(const Value& entry, Profile& profile, CommandBook* commands, const PointNames& names,
                 WordOrder order) {
  Section keys{entry, "this point"};
  Point point{.encoding = {.order = order}};
  point.name = read_name(keys.require("name", "\"name: weight\"")).value_or("");
  if (!point.name.empty()) keys.rename("point " + in_quotes(point.name));
  if (point.name.find('.') != std::string::npos) keys["name"].reject("a dot separates device and point; use _");
  point.description = keys["description"].text().value_or("");
  point.unit = read_name(keys["unit"]).value_or("");
  point.decimals = keys["decimals"].text().value_or("");
  point.exponent_point = keys["exponent_point"].text().value_or("");
  if (!point.decimals.empty() && !point.exponent_point.empty())
    keys["exponent_point"].forbid("cannot stand beside \"decimals\"");
  point.real = keys["real"].text().value_or("");
  read_layout(keys, point);
  read_bounds(keys, point);
  read_notation(keys["notation"], point);
  point.writable = is_writable(point.table) && point.encoding.bit_count == 0;
  if (commands != nullptr) {
    read_binding(keys, point, profile, *commands, names);
  } else {
    point.flags = read_flags(keys["valid_if"], true, names);
    for (Flag& flag : read_flags(keys["invalid_if"], false, names)) point.flags.push_back(std::move(flag));
    point.single_write = keys["write_function"].choice({"6"}).has_value();
    if (point.single_write && point.table == Table::holding && !profile.offers(function::write_register)) {
      keys["write_function"].warn(
          R"("functions" does not list 6, so that function is never sent; add 6 to "functions", or remove this key)");
    }
  }
  read_access(keys, point);
  if (point.encoding.is_64_bit() && commands == nullptr && profile.max_registers > 0 && profile.max_registers < 4)
    keys["type"].reject("its four registers must come in one request, which \"max_registers\" forbids");
  return point;
}

const Point* linked_point(const std::string& name, const Value& where, const Profile& profile, int& unknown_names) {
  const Point* other = profile.point(name);
  if (other != nullptr || name.empty()) return other;
  where.error(fmt::format("no point is named {}; {}", in_quotes(name),
                          ++unknown_names <= kMostSuggestions ? suggestion(name, profile.point_names()) : "add it"));
  return nullptr;
}

void check_references(const ReadPoint& read, const Profile& profile, int& unknown_names) {
  const Point& point = read.point;
  for (const std::string& name : {point.power_point(), point.real}) {
    const Point* other = linked_point(name, read.where, profile, unknown_names);
    if (other != nullptr &&
        (!other->readable || other->encoding.type == PointType::string || point.encoding.type == PointType::string ||
         !other->power_point().empty() || !other->real.empty())) {
      read.where.error(fmt::format(
          R"("decimals", "exponent_point" and "real" link a number to a plain, readable number, which {} is not)",
          in_quotes(name)));
    }
  }
  if (const Point* power = profile.point(point.power_point());
      power != nullptr && !flags_to_heed(*power, profile).empty())
    read.where.error(fmt::format("{} places the decimal point; give its flags to this point", in_quotes(power->name)));
  for (const auto* flags : {&point.flags, &point.text.ramping_if}) {
    for (const Flag& flag : *flags) {
      if (const Point* source = linked_point(flag.test.field, read.where, profile, unknown_names))
        check_flag(flag, *source, point, profile, read.where);
    }
  }
  if (!point.text.keeps_last) return;
  const auto has_it = [&](const Template& shape) { return shape.field(point.text.fields.front().field) != nullptr; };
  const bool is_heard = std::any_of(profile.commands.begin(), profile.commands.end(), [&](const Command& command) {
    return std::any_of(command.replies.begin(), command.replies.end(), has_it) ||
           std::any_of(command.refusals.begin(), command.refusals.end(),
                       [&](const Refusal& no) { return has_it(no.shape); });
  });
  if (!is_heard)
    read.where.error(
        fmt::format("no reply has a field {}; name one in \"last\"", in_quotes(point.text.fields.front().field)));
}

// An instrument's own register may go by several names, but one that the gateway makes up holds one value.
void check_overlaps(const std::vector<ReadPoint>& points) {
  for (auto one = points.begin(); one != points.end(); ++one) {
    for (auto next = one + 1; next != points.end() && next->point.range().overlaps(one->point.range()); ++next) {
      if ((next->point.encoding.mask() & one->point.encoding.mask()) == 0) continue;
      next->where.error(fmt::format("point {} overlaps {}; give it another address", in_quotes(next->point.name),
                                    in_quotes(one->point.name)));
      break;
    }
  }
}

}  // namespace

void read_points(const Value& value, Profile& profile, CommandBook* commands, WordOrder order) {
  std::vector<ReadPoint> points;
  std::set<std::string> names;
  PointNames all_names = names_in(value);
  for (Point& point : std::exchange(profile.points, {})) {
    names.insert(point.name);
    all_names.insert(point.name);
    points.push_back({std::move(point), value, false});
  }
  profile.points_by_name.clear();
  for (const Value& entry : value.list()) {
    if (points.size() == kMostPoints) return entry.error("more than 5000 points; split the profile");
    points.push_back({read_point(entry, profile, commands, all_names, order), entry});
    const std::string& name = points.back().point.name;
    if (!name.empty() && !names.insert(name).second)
      entry.error(fmt::format("two points are named {}; rename one", in_quotes(name)));
  }
  std::stable_sort(points.begin(), points.end(), [](const ReadPoint& a, const ReadPoint& b) {
    return std::tie(a.point.table, a.point.address) < std::tie(b.point.table, b.point.address);
  });
  for (const ReadPoint& read : points) {
    if (!read.point.name.empty()) profile.points_by_name.emplace(read.point.name, profile.points.size());
    profile.points.push_back(read.point);
  }
  int unknown_names = 0;
  if (commands != nullptr) check_overlaps(points);
  std::erase_if(points, [](const ReadPoint& read) { return !read.is_new; });
  for (const ReadPoint& read : points) check_references(read, profile, unknown_names);
  for (const ReadPoint& read : points) {
    const auto twin = profile.points_by_name.find(read.point.real);
    if (twin != profile.points_by_name.end())
      std::ranges::copy(read.point.flags, std::back_inserter(profile.points[twin->second].flags));
  }
}

}  // namespace rtugate
