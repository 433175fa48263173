#include <fmt/core.h>

#include <algorithm>

#include "profile/reading/point_reader.h"

namespace rtugate {
namespace {

Strings fields_of(const Command& command) {
  Strings names;
  for (const Template& reply : command.replies) {
    for (const std::string& name : reply.field_names()) {
      if (std::count(names.begin(), names.end(), name) == 0) names.push_back(name);
    }
  }
  return names;
}

// A word that is neither a number nor mapped would make the point unreadable whenever it comes.
void check_words(Section& keys, const Point& point, const Command& command) {
  const TextBinding& binding = point.text;
  if (binding.other || point.encoding.type == PointType::string) return;
  for (const Template& reply : command.replies) {
    for (const std::string& name : binding.fields) {
      const Template::Part* field = reply.field(name);
      for (const std::string& word : field != nullptr ? field->format.choices : Strings{}) {
        const auto is_word = [&](const auto& entry) { return entry.first == trimmed(word); };
        if (read_field(field->format, word).value().number ||
            std::any_of(binding.map.begin(), binding.map.end(), is_word))
          continue;
        return keys["map"].error(
            fmt::format("field {} can be {}, which is no number; give it one in \"map\", or add \"other\"",
                        in_quotes(name), in_quotes(word)));
      }
    }
  }
}

void check_source(Section& keys, Point& point, const Command& command) {
  TextBinding& binding = point.text;
  if (command.replies.empty())
    return keys["read"].reject("that command has no \"reply\" to take a value from; add one");
  if (command.request.count(Template::Part::Kind::field) > 0)
    return keys["read"].reject("that command sends a value; name one that only asks");
  const Strings offered = fields_of(command);
  const auto is_offered = [&](const std::string& name) { return std::count(offered.begin(), offered.end(), name) > 0; };
  if (!keys["field"] && !is_offered(point.name)) binding.fields = {offered.size() == 1 ? offered[0] : "value"};
  check_words(keys, point, command);
  Strings used = binding.fields;
  if (!binding.decimals_field.empty()) used.push_back(binding.decimals_field);
  for (const std::string& name : used) {
    if (is_offered(name)) continue;
    keys["field"].error(fmt::format("the reply of {} has no field {}; say which with \"field\"; {}",
                                    in_quotes(command.name), in_quotes(name), suggestion(name, offered)));
  }
}

void check_target(const Value& name, const Point& point, const Profile& profile, const CommandBook& commands) {
  const Command& command = profile.commands[point.text.write.value()];
  const std::size_t fields = command.request.count(Template::Part::Kind::field);
  if (point.text.is_trigger && fields > 0) return name.reject("that command sends a value; use \"write\" for it");
  if (!point.text.is_trigger && (fields != 1 || command.request.field("value") == nullptr)) {
    return name.reject(
        "that command must send one field, named value, as in {value:dec4}; for a command without, use \"run\"");
  }
  if (command.replies.empty() && !point.text.read && !commands.has_confirm(*point.text.write)) {
    name.reject(
        "nothing would show that the instrument took it; give the command a \"reply\" or a \"confirm\", or the point a "
        "\"read\"");
  }
}

void read_conversion(Section& keys, Point& point) {
  TextBinding& binding = point.text;
  for (const Value& field : keys["field"].list()) binding.fields.push_back(field.text().value_or(""));
  if (const auto last = keys["last"].text()) binding.fields = {*last};
  if (binding.fields.empty()) binding.fields = {point.name};
  binding.keeps_last = static_cast<bool>(keys["last"]);
  binding.initial = keys["initial"].number().value_or(0);
  binding.take = static_cast<TextBinding::Take>(keys["take"].choice({"number", "digits", "decimals"}).value_or(0));
  binding.decimals_field = keys["decimals_field"].text().value_or("");
  for (const Value& entry : keys["map"].entries())
    binding.map.emplace_back(trimmed(entry.key()), entry.number().value_or(0));
  binding.other = keys["other"].number();
  if (!keys["map"]) keys["other"].forbid("is the number for what \"map\" does not list, and needs one");
  if (point.encoding.type == PointType::string) {
    for (const char* key : {"map", "take", "decimals_field"}) keys[key].forbid("applies only to numbers");
  }
}

}  // namespace

void read_binding(Section& keys, Point& point, Profile& profile, CommandBook& commands) {
  TextBinding& binding = point.text;
  read_conversion(keys, point);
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
  if (binding.keeps_last) keys["read"].forbid("cannot stand beside \"last\"");
  if (!keys["read"]) keys["verify"].forbid("needs a \"read\" to read back with");

  if (commands.is_stream()) {
    for (const char* key : {"read", "write", "run", "last"}) keys[key].forbid("does not apply to a stream");
    binding.read = profile.stream;
  } else {
    binding.read = commands.use(keys["read"], with);
    binding.write = commands.use(target, with);
    if (!keys["read"] && !target && !binding.keeps_last)
      keys.whole().error("this point has no command; add \"read\", \"write\" or \"run\"");
  }
  point.readable = commands.is_stream() || keys["read"] || binding.is_trigger || binding.keeps_last;
  point.writable &= static_cast<bool>(target);
  if (binding.read) check_source(keys, point, profile.commands[*binding.read]);
  if (binding.write && (binding.read || !keys["read"])) check_target(target, point, profile, commands);
}

}  // namespace rtugate
