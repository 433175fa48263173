#include "yaml/value.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace rtugate {

namespace {

std::string remedy_for_key(const std::string& key, const Strings& known) {
  if (key.find(':') != std::string::npos) return "put a space after the colon";
  // What other gateways call it.
  const std::array<std::pair<Strings, std::string>, 4> usual_names = {
      {{{"parity", "stop_bits", "stopbits", "data_bits", "databits", "bytesize", "mode"}, "format"},
       {{"speed"}, "baud"},
       {{"device", "tty"}, "port"},
       {{"id", "slave", "slave_id", "unit_id"}, "unit"}}};
  for (const auto& [names, ours] : usual_names) {
    if (std::count(names.begin(), names.end(), key) > 0 && std::count(known.begin(), known.end(), ours) > 0) {
      return fmt::format("that goes into \"{}\"{}", ours, ours == "format" ? ", as in 8E1" : "");
    }
  }
  return suggestion(key, known);
}

}  // namespace

std::optional<std::string> Value::text() const {
  if (node_ == nullptr) return std::nullopt;
  if (node_->kind == Node::Kind::scalar) return node_->text;
  if (node_->kind == Node::Kind::null) {
    error(fmt::format("\"{}\" has no value; give it one, or remove it", key_));
  } else {
    error(fmt::format("\"{}\" takes a single value here; text that starts with {{ or [ needs quotes", key_));
  }
  return std::nullopt;
}

void Value::reject(const std::string& wanted) const {
  const bool is_scalar = node_ != nullptr && node_->kind == Node::Kind::scalar;
  error(fmt::format("\"{}\" {}; {}", key_, is_scalar ? "is " + in_quotes(node_->text) : "is wrong", wanted));
}

void Value::forbid(const std::string& reason) const {
  if (node_ != nullptr) error(fmt::format("\"{}\" {}; remove it", key_, reason));
}

std::optional<int> Value::integer(int least, int most) const {
  const auto written = text();
  if (!written) return std::nullopt;
  const auto value = parse_integer(*written);
  if (value && *value >= least && *value <= most) return static_cast<int>(*value);
  reject(fmt::format("write a whole number from {} to {}", least, most));
  return std::nullopt;
}

std::optional<double> Value::number() const {
  const auto written = text();
  const auto value = written ? parse_number(*written) : std::nullopt;
  if (written && !value) reject("write a number, with a point for decimals");
  return value;
}

std::optional<bool> Value::flag() const {
  const auto written = text();
  if (!written) return std::nullopt;
  const std::string word = lower_case(trimmed(*written));
  if (word == "true" || word == "yes" || word == "on") return true;
  if (word == "false" || word == "no" || word == "off") return false;
  reject("write true or false");
  return std::nullopt;
}

std::optional<std::size_t> Value::choice(const Strings& choices) const {
  const auto written = text();
  if (!written) return std::nullopt;
  const auto whole = parse_integer(*written);
  for (std::size_t n = 0; n < choices.size(); ++n) {
    if (lower_case(choices[n]) == lower_case(trimmed(*written)) || (whole && whole == parse_integer(choices[n])))
      return n;
  }
  reject(suggestion(*written, choices));
  return std::nullopt;
}

std::optional<std::pair<int, int>> Value::interval(int least, int most) const {
  auto written = text();
  if (!written) return std::nullopt;
  replace_all(*written, "\u2013", "-");
  const Strings ends = split(*written, '-');
  const auto first = parse_integer(ends.front());
  const auto last = parse_integer(ends.back());
  if (ends.size() <= 2 && first && last && least <= *first && *first <= *last && *last <= most) {
    return std::pair{static_cast<int>(*first), static_cast<int>(*last)};
  }
  reject(fmt::format("write a number or a rising range such as 1-9, within {} to {}", least, most));
  return std::nullopt;
}

std::optional<Span> Value::span() const {
  constexpr double kLongestSeconds = 86400;
  constexpr std::array<std::pair<std::string_view, double>, 9> kUnits = {{{"us", 1e-6},
                                                                          {"\u00B5s", 1e-6},
                                                                          {"\u03BCs", 1e-6},
                                                                          {"ms", 1e-3},
                                                                          {"s", 1},
                                                                          {"sec", 1},
                                                                          {"min", 60},
                                                                          {"char", 0},
                                                                          {"chars", 0}}};
  const auto written = text();
  if (!written) return std::nullopt;
  const std::string bare = lower_case(trimmed(*written));
  const std::size_t unit_at = std::min(bare.find_first_not_of("0123456789."), bare.size());
  const auto amount = parse_number(bare.substr(0, unit_at));
  const std::string_view unit = trimmed(std::string_view{bare}.substr(unit_at));
  if (amount && unit.empty()) {
    if (*amount == 0) return Span{};
    error(fmt::format("\"{0}\" is a duration without a unit; write {1}ms or {1}s", key_, bare));
    return std::nullopt;
  }
  for (const auto& [name, seconds] : kUnits) {
    if (!amount || name != unit || *amount * (seconds == 0 ? 1 : seconds) > kLongestSeconds) continue;
    if (seconds == 0) return Span{.characters = *amount};
    return Span{std::chrono::round<Duration>(std::chrono::duration<double>(*amount * seconds))};
  }
  reject("write a duration of at most a day, such as 500ms, 1.5s, 750us or 3.5char");
  return std::nullopt;
}

std::optional<Duration> Value::duration() const {
  const auto value = span();
  if (value && value->characters == 0) return value->time;
  if (value) reject("no baud rate applies here, so write it in ms or s");
  return std::nullopt;
}

std::string Value::fingerprint() const {
  std::string all;
  for (std::vector left{node_}; node_ != nullptr && !left.empty();) {
    const Node& node = *left.back();
    left.pop_back();
    all += fmt::format("{} {} {} {}", static_cast<int>(node.kind), node.items.size(), node.text.size(), node.text);
    for (const Node& item : node.items) left.push_back(&item);
  }
  return all;
}

std::vector<Value> Value::list() const {
  if (node_ == nullptr) return {};
  if (node_->kind == Node::Kind::null) {
    error(fmt::format("\"{}\" has no entries; add one that starts with \"- \", or remove the key", key_));
    return {};
  }
  if (!is_list()) return {*this};
  std::vector<Value> values;
  values.reserve(node_->items.size());
  for (const Node& item : node_->items) values.emplace_back(&item, item.mark, key_, *origin_);
  return values;
}

std::vector<Value> Value::entries() const {
  std::vector<Value> values;
  if (node_ != nullptr && !is_map() && node_->kind != Node::Kind::null)
    reject("write keys with values, as in {key: value}");
  for (std::size_t n = 0; is_map() && n < node_->items.size(); n += 2) {
    values.emplace_back(&node_->items[n + 1], node_->items[n].mark, node_->items[n].text, *origin_);
  }
  return values;
}

Section::Section(Value value, std::string what) : value_(std::move(value)), what_(std::move(what)) {
  if (value_ && !value_.is_map() && value_.node_->kind != Node::Kind::null) {
    value_.error(fmt::format(
        "{} must be keys with values; write them as in {{key: value}}, with a space after each colon", what_));
  }
}

Section::~Section() {
  for (std::size_t n = 0; value_.is_map() && n < value_.node_->items.size(); n += 2) {
    const Node& key = value_.node_->items[n];
    if (std::count(known_.begin(), known_.end(), key.text) > 0) continue;
    value_.origin_->problems.add(
        {value_.origin_->file, key.mark,
         fmt::format("unknown key {} in {}; {}", in_quotes(key.text), what_, remedy_for_key(key.text, known_))});
  }
}

Value Section::operator[](const std::string& key) {
  if (std::count(known_.begin(), known_.end(), key) == 0) known_.push_back(key);
  for (std::size_t n = 0; value_.is_map() && n < value_.node_->items.size(); n += 2) {
    const Node& name = value_.node_->items[n];
    const Node& value = value_.node_->items[n + 1];
    if (name.text == key)
      return {&value, value.kind == Node::Kind::scalar ? value.mark : name.mark, key, *value_.origin_};
  }
  return {nullptr, value_.mark_, key, *value_.origin_};
}

Value Section::require(const std::string& key, const std::string& example) {
  Value value = (*this)[key];
  const bool is_reported = value_ && !value_.is_map() && value_.node_->kind != Node::Kind::null;
  if (!value && !is_reported) value.error(fmt::format("{} has no \"{}\"; add {}", what_, key, example));
  return value;
}

}  // namespace rtugate
