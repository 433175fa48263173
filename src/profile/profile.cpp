#include "profile/profile.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace rtugate {

std::vector<const Selector*> TextBinding::selectors() const {
  std::vector<const Selector*> all;
  for (const auto* list : {&fields, &negative_if, &valid_if, &invalid_if}) {
    for (const Selector& selector : *list) all.push_back(&selector);
  }
  if (decimals_field) all.push_back(&*decimals_field);
  return all;
}

bool Point::allows(const Number& value) const {
  const auto is_it = [&](const Number& each) { return same_number(encoding, each, value); };
  if (!allowed.empty() && std::none_of(allowed.begin(), allowed.end(), is_it)) return false;
  return std::isfinite(value.value()) && (!least || value >= *least || is_it(*least)) &&
         (!most || value <= *most || is_it(*most));
}

bool Point::is_valid(const Words& words) const {
  if (encoding.type == PointType::string) return true;
  const Number raw = decode_count(encoding, words);
  // A float register holds the nearest that it can to a manual's -999.9.
  const auto as_held = [&](const Number& code) -> Number {
    if (!is_float(encoding.type)) return code;
    const bool is_narrow =
        encoding.type == PointType::float32 && std::abs(code.value()) <= std::numeric_limits<float>::max();
    return is_narrow ? static_cast<float>(code.value()) : code.value();
  };
  const Number held = as_held(raw);
  if (valid && (held < as_held(valid->first) || held > as_held(valid->second))) return false;
  // A text instrument's number has been worked out from its digits, which can miss the last bit of a double.
  const auto is_it = [&](const Number& code) {
    return as_held(code) == held || (encoding.type == PointType::float64 &&
                                     std::abs(code.value() - raw.value()) <= std::abs(raw.value()) * 1e-15);
  };
  return std::isfinite(raw.value()) && std::none_of(invalid.begin(), invalid.end(), is_it);
}

std::string Point::written(const Number& value) const {
  if (is_hex) return fmt::format("{:0{}X}", value.magnitude().value_or(0), 4 * encoding.size());
  return value.text(encoding.is_64_bit() ? 15 : 12);
}

std::optional<double> Point::divisor(const Point& power, const Words& words) const {
  const double held = decode(power.encoding, words);
  const bool is_sane = decimals.empty() ? std::abs(held) <= 10 : held >= 0 && held <= 9;
  if (!is_sane || held != std::round(held) || !power.allows(held) || !power.is_valid(words)) return std::nullopt;
  const double factor = std::pow(10.0, std::abs(held));
  return decimals.empty() && held > 0 ? 1 / factor : factor;
}

const Point* Profile::point(std::string_view point_name) const {
  const auto found = points_by_name.find(point_name);
  return found == points_by_name.end() ? nullptr : &points[found->second];
}

Strings Profile::point_names() const {
  Strings names;
  for (const Point& each : points) names.push_back(each.name);
  return names;
}

std::vector<const Point*> Profile::points_in(const Range& range) const {
  std::vector<const Point*> inside;
  for (const Point& each : points) {
    if (each.range().overlaps(range)) inside.push_back(&each);
  }
  return inside;
}

std::vector<std::size_t> Profile::commands_for(const Range& range) const {
  std::vector<std::size_t> needed;
  const auto add = [&](const Point& each) {
    const auto command = each.text.read;
    if (command && std::count(needed.begin(), needed.end(), *command) == 0) needed.push_back(*command);
  };
  const std::vector<const Point*> inside = points_in(range);
  for (const Point* each : inside) add(*each);
  for (const Point* each : inside) {
    for (const Flag& flag : each->flags) add(*point(flag.test.field));
  }
  return needed;
}

std::span<const Command> Profile::steps_of(std::size_t command) const {
  return std::span{commands}.subspan(command, commands[command].steps);
}

bool Profile::has_unchecked_replies() const {
  const auto is_bare = [](const Template& reply) { return !reply.field_names().empty() && !reply.is_checked(); };
  return std::any_of(commands.begin(), commands.end(), [&](const Command& command) {
    return std::any_of(command.replies.begin(), command.replies.end(), is_bare);
  });
}

bool Profile::offers(std::uint8_t function) const {
  return functions.empty() || std::count(functions.begin(), functions.end(), function) > 0;
}

std::string Command::reply_shape() const {
  if (replies.empty()) return "";
  std::string literals = "=";
  for (const Template::Part& part : replies.front().parts) literals += text_of(part.literal);
  return literals;
}

}  // namespace rtugate
