#include <fmt/core.h>

#include <algorithm>

#include "profile/reading/advice.h"
#include "profile/reading/point_reader.h"

namespace rtugate {
namespace {

using Sources = std::vector<const Template*>;

Sources replies_of(const Profile& profile, std::optional<std::size_t> command) {
  Sources replies;
  for (const Command& step : command ? profile.steps_of(*command) : std::span<const Command>{}) {
    for (const Template& reply : step.replies) replies.push_back(&reply);
  }
  return replies;
}

Strings fields_of(const Sources& shapes) {
  Strings names;
  for (const Template* shape : shapes) {
    for (const std::string& name : shape->field_names()) {
      if (!is_listed(names, name)) names.push_back(name);
    }
  }
  return names;
}

std::vector<std::pair<std::string, double>> read_map(const Value& value) {
  std::vector<std::pair<std::string, double>> map;
  for (const Value& entry : value.entries())
    map.emplace_back(trimmed(unspelled(entry.key())), entry.number().value_or(0));
  return map;
}

void check_bits(const Value& where, const Selector& selector, const Sources& replies) {
  for (const Template* reply : selector.bit_count > 0 ? replies : Sources{}) {
    const Template::Part* part = reply->field(selector.field);
    if (part == nullptr) continue;
    const FieldFormat& format = part->format;
    const std::size_t each = format.kind == FieldFormat::Kind::bin ? 1 : 4;
    const std::size_t bits = (format.raw_size() > 0 ? 8 : each) * format.longest();
    if (format.is_text()) return where.reject("text has no bits; give the field the format byte, hex, bin or dec");
    if (selector.first_bit + selector.bit_count > static_cast<int>(bits))
      return where.reject(fmt::format("that field has only the bits 0 to {}", bits - 1));
  }
}

std::vector<Selector> read_selectors(const Value& list, const Sources& replies) {
  std::vector<Selector> selectors;
  for (const Value& value : list.list()) {
    const auto text = value.text();
    auto selector = parse_selector(text.value_or(""), fields_of(replies));
    if (!selector) value.reject(selector.error());
    if (!selector || !text) continue;
    check_bits(value, *selector, replies);
    selectors.push_back(std::move(*selector));
  }
  return selectors;
}

// A name is that of a field if the reply has one, and else that of a point.
std::vector<Selector> read_conditions(const Value& list, bool must_hold, Point& point, const Sources& replies,
                                      const PointNames& names) {
  std::vector<Selector> on_fields;
  for (const Value& entry : list.list()) {
    if (entry.text() == "") continue;
    const auto selector = parse_selector(entry.text().value_or(""), fields_of(replies));
    if (selector && !is_listed(fields_of(replies), selector->field) && names.contains(selector->field)) {
      point.flags.push_back({*selector, must_hold});
    } else {
      std::ranges::move(read_selectors(entry, replies), std::back_inserter(on_fields));
    }
  }
  return on_fields;
}

// A word that is neither a number nor mapped would make the point unreadable whenever it comes.
void check_words(const Value& where, const Selector& source, const TextBinding* binding, const Sources& replies) {
  for (const Template* reply : source.is_plain() ? replies : Sources{}) {
    const Template::Part* field = reply->field(source.field);
    for (const std::string& word : field != nullptr ? field->format.choices : Strings{}) {
      const auto is_word = [&](const auto& entry) { return entry.first == trimmed(word); };
      if (read_field(field->format, word).value().number ||
          (binding != nullptr && std::any_of(binding->map.begin(), binding->map.end(), is_word)))
        continue;
      return where.error(
          fmt::format("field {} can be {}, which is no number; {}", in_quotes(source.field), in_quotes(word),
                      binding != nullptr ? "give it one in \"map\", or add \"other\""
                                         : "write a test, as in " + in_quotes(source.field + " is " + word)));
    }
  }
}

// A sign or a status from another frame may be that of another value.
void check_same_message(const Value& where, const TextBinding& binding, const Profile& profile) {
  for (const Message& message : profile.messages) {
    if (profile.messages.size() == 1 || !is_listed(message.fields, binding.fields.front().field)) continue;
    for (const Selector* selector : binding.selectors()) {
      if (is_listed(message.fields, selector->field)) continue;
      return where.error(fmt::format(
          "message {} has field {} but not {}, and a point takes all from one frame; rename the field there",
          in_quotes(message.name), in_quotes(binding.fields.front().field), in_quotes(selector->field)));
    }
  }
}

void check_steps(const Value& name, const TextBinding& binding, std::span<const Command> steps) {
  if (std::any_of(steps.begin(), steps.end(),
                  [](const Command& step) { return step.request.count(Template::Part::Kind::field) > 0; }))
    return name.reject("that command sends a value; name one that only asks");
  for (const Selector* selector : binding.selectors()) {
    const auto has_it = [&](const Command& step) {
      return std::any_of(step.replies.begin(), step.replies.end(),
                         [&](const Template& reply) { return reply.field(selector->field) != nullptr; });
    };
    if (std::count_if(steps.begin(), steps.end(), has_it) > 1)
      return name.reject(fmt::format("two of its steps have a field {}; rename one", in_quotes(selector->field)));
  }
}

void check_source(Section& keys, Point& point, const Profile& profile, const Sources& replies) {
  TextBinding& binding = point.text;
  if (replies.empty()) return keys["read"].reject("that command has no \"reply\" to take a value from; add one");
  const Strings offered = fields_of(replies);
  if (!keys["field"] && !is_listed(offered, point.name))
    binding.fields = {{offered.size() == 1 ? offered[0] : "value"}};
  check_steps(keys["read"], binding, profile.steps_of(*binding.read));
  for (const Selector* selector : binding.selectors()) {
    if (is_listed(offered, selector->field)) continue;
    return keys["field"].error(fmt::format("the reply of {} has no field {}; say which with \"field\"; {}",
                                           in_quotes(profile.commands[*binding.read].name), in_quotes(selector->field),
                                           suggestion(selector->field, offered)));
  }
  if (!binding.other && point.encoding.type != PointType::string) {
    for (const Selector& source : binding.fields) check_words(keys["map"], source, &binding, replies);
  }
  for (const auto* conditions : {&binding.negative_if, &binding.valid_if, &binding.invalid_if}) {
    for (const Selector& condition : *conditions) check_words(keys.whole(), condition, nullptr, replies);
  }
  check_same_message(keys.whole(), binding, profile);
  warn_of_binding(keys, point, replies);
  if (profile.messages.size() == 1 && profile.messages[0].name == "stream")
    warn_of_alternatives(keys.whole(), point, replies);
}

void check_sent_fields(const Value& name, TextBinding& binding, const Sources& requests, const Strings& readable) {
  const Strings sent = fields_of(requests);
  if (!is_listed(sent, "value")) binding.written_field = binding.fields.front().field;
  if (!is_listed(sent, binding.written_field) ||
      std::any_of(requests.begin(), requests.end(), [](const Template* each) { return each->field("") != nullptr; })) {
    return name.reject(
        "that command must send one field, named value, as in {value:dec4}, or one for each point that it sets; "
        "for a command without, use \"run\"");
  }
  for (const std::string& other : sent) {
    if (other == binding.written_field || is_listed(readable, other)) continue;
    return name.reject(fmt::format(
        "that command also sends field {}, so the point needs a \"read\" whose reply has a field of that name",
        in_quotes(other)));
  }
  if (binding.fields.size() > 1 || !binding.fields.front().is_plain() || binding.take == TextBinding::Take::degrees ||
      !binding.negative_if.empty())
    name.reject("a point that is made of parts of fields cannot be written; add a point for the whole field");
}

void check_target(const Value& name, TextBinding& binding, const Profile& profile, const CommandBook& commands) {
  const std::span<const Command> steps = profile.steps_of(binding.write.value());
  Sources requests;
  for (const Command& step : steps) requests.push_back(&step.request);
  const auto has_field = [](const Template* request) { return request->count(Template::Part::Kind::field) > 0; };
  if (!binding.is_trigger) {
    check_sent_fields(name, binding, requests, fields_of(replies_of(profile, binding.read)));
  } else if (std::any_of(requests.begin(), requests.end(), has_field)) {
    return name.reject("that command sends a value; use \"write\" for it");
  }
  if (steps.back().replies.empty() && !binding.read && !commands.has_confirm(*binding.write)) {
    name.reject(
        "nothing would show that the instrument took it; give the command a \"reply\" or a \"confirm\", or the point a "
        "\"read\"");
  }
}

void read_conversion(Section& keys, Point& point, const Sources& replies, const PointNames& names) {
  TextBinding& binding = point.text;
  binding.fields = read_selectors(keys["field"], replies);
  if (const auto last = keys["last"].text()) binding.fields = {{*last}};
  if (binding.fields.empty()) binding.fields = {{point.name}};
  binding.initial = keys["initial"].number().value_or(0);
  binding.take =
      static_cast<TextBinding::Take>(keys["take"].choice({"number", "digits", "decimals", "degrees"}).value_or(0));
  binding.field_scale = keys["field_scale"].number().value_or(1);
  if (binding.field_scale == 0)
    keys["field_scale"].reject("it is what one count of the field is worth, and cannot be 0");
  binding.field_offset = keys["field_offset"].number().value_or(0);
  const std::vector<Selector> decimals = read_selectors(keys["decimals_field"], replies);
  if (decimals.size() > 1) keys["decimals_field"].reject("name one field");
  if (!decimals.empty()) binding.decimals_field = decimals[0];
  binding.decimals_map = read_map(keys["decimals_map"]);
  if (!keys["decimals_field"]) keys["decimals_map"].forbid("translates \"decimals_field\", and needs one");
  binding.negative_if = read_selectors(keys["negative_if"], replies);
  binding.valid_if = read_conditions(keys["valid_if"], true, point, replies, names);
  binding.invalid_if = read_conditions(keys["invalid_if"], false, point, replies, names);
  binding.empty = keys["empty"].number();
  binding.map = read_map(keys["map"]);
  binding.other = keys["other"].number();
  if (!keys["map"]) keys["other"].forbid("is the number for what \"map\" does not list, and needs one");
  if (point.encoding.type != PointType::string) return;
  for (const char* key : {"map", "take", "decimals_field", "field_scale", "field_offset", "negative_if", "empty"})
    keys[key].forbid("applies only to numbers");
}

void read_count_point(Section& keys, Point& point, const Profile& profile) {
  Strings kinds{"frames", "errors"};
  for (const Message& message : profile.messages) kinds.push_back(message.name);
  for (const Value& kind : keys["count"].list()) point.text.counts.push_back(kinds[kind.choice(kinds).value_or(0)]);
  const PointType type = point.encoding.type;
  if (point.text.counts.empty() || (type != PointType::uint16 && type != PointType::uint32) ||
      point.encoding.is_scaled() || point.encoding.bit_count > 0)
    keys["count"].reject("write \"count: frames\", with \"type: uint16\" or uint32 and no scale");
  for (const char* key : {"field", "map", "take", "decimals_field", "field_scale", "field_offset", "negative_if",
                          "valid_if", "invalid_if", "empty"})
    keys[key].forbid("cannot stand beside \"count\"");
}

}  // namespace

void read_binding(Section& keys, Point& point, Profile& profile, CommandBook& commands, const PointNames& names) {
  TextBinding& binding = point.text;
  binding.keeps_last = static_cast<bool>(keys["last"]);
  const Constants with = read_constants(keys["with"]);
  binding.group = keys["group"].text().value_or("");
  binding.verify = keys["verify"].flag().value_or(false);
  binding.is_trigger = static_cast<bool>(keys["run"]);
  const Value target = binding.is_trigger ? keys["run"] : keys["write"];
  if (!point.writable) target.forbid("needs a whole holding register or a coil");
  if (binding.is_trigger) {
    for (const char* key : {"read", "write", "last"}) keys[key].forbid("cannot stand beside \"run\"");
  } else {
    keys["group"].forbid("is for points with \"run\"");
  }
  for (const char* key : {"read", "negative_if", "valid_if", "invalid_if"}) {
    if (binding.keeps_last) keys[key].forbid("cannot stand beside \"last\"");
  }
  binding.ramping_if = read_flags(keys["ramping_if"], true, names);
  for (const char* key : {"verify", "ramping_if"}) {
    if (!keys["read"]) keys[key].forbid("needs a \"read\" to read back with");
  }

  if (commands.is_stream()) {
    for (const char* key : {"read", "write", "run", "last"}) keys[key].forbid("does not apply to a stream");
    binding.read = profile.stream;
  } else {
    keys["count"].forbid("is for a stream");
    binding.read = commands.use(keys["read"], with);
    binding.write = commands.use(target, with);
    if (!keys["read"] && !target && !binding.keeps_last)
      keys.whole().error("this point has no command; add \"read\", \"write\" or \"run\"");
  }
  point.readable = commands.is_stream() || keys["read"] || binding.is_trigger || binding.keeps_last;
  point.writable &= static_cast<bool>(target);
  const Sources replies = replies_of(profile, binding.read);
  read_conversion(keys, point, replies, names);
  if (keys["count"]) return read_count_point(keys, point, profile);
  if (binding.read) check_source(keys, point, profile, replies);
  if (binding.write && (binding.read || !keys["read"])) check_target(target, binding, profile, commands);
}

}  // namespace rtugate
