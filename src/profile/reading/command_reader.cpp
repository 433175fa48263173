#include "profile/reading/command_reader.h"

#include <fmt/core.h>

#include <algorithm>

namespace rtugate {
namespace {

// The wrapper, with constants that only a point can supply left out.
std::string without_constants(std::string wrapper) {
  Constants unknown;
  for (const std::string& part : split(wrapper, '{')) {
    const std::string name = part.substr(0, part.find('}'));
    if (name.find(':') == std::string::npos && name != "start" && name != "stop") unknown[name] = "0";
  }
  return filled_in(std::move(wrapper), unknown);
}

// A mistake in it is told here, and not again for every command.
std::optional<std::string> read_wrapper(const Value& value) {
  std::string wrapper = value.text().value_or("{body}");
  const auto alone = parse_template(without_constants(wrapper));
  if (wrapper.find("{body}") == std::string::npos) {
    value.reject("put {body} where each command's own part goes");
  } else if (!alone) {
    value.error(alone.error());
  } else {
    return wrapper;
  }
  return std::nullopt;
}

}  // namespace

Constants read_constants(const Value& value) {
  Constants constants;
  for (const Value& entry : value.entries()) {
    if (entry.key() == "body" || entry.key() == "start" || entry.key() == "stop") {
      entry.error(fmt::format("{{{}}} has a meaning of its own; choose another name", entry.key()));
    } else {
      constants[entry.key()] = entry.text().value_or("");
    }
  }
  return constants;
}

// In one pass: constants that named each other could otherwise grow without bound.
std::string filled_in(std::string text, const Constants& constants) {
  constexpr std::size_t kLongestResult = 2000;
  for (std::size_t at = text.find('{'); at != std::string::npos && text.size() <= kLongestResult;
       at = text.find('{', at)) {
    const std::size_t end = text.find('}', at);
    const auto constant =
        end == std::string::npos ? constants.end() : constants.find(text.substr(at + 1, end - at - 1));
    if (constant == constants.end()) {
      ++at;
      continue;
    }
    const std::string_view replacement = std::string_view{constant->second}.substr(0, kLongestResult);
    text.replace(at, end - at + 1, replacement);
    at += replacement.size();
  }
  return text;
}

CommandBook::CommandBook(Section& top, Profile& profile)
    : profile_(profile), errors_(top["errors"]), definitions_(top["commands"].entries()), is_stream_(top["stream"]) {
  Section frame{top["frame"], "\"frame\""};
  request_frame_ = read_wrapper(frame["request"]);
  reply_frame_ = read_wrapper(frame["reply"]);
  const auto trailer = parse_spelled(frame["trailer"].text().value_or(""));
  if (trailer) profile.trailer = *trailer;
  if (!trailer) frame["trailer"].error(trailer.error());
  if (!is_stream_) return;
  top["commands"].forbid("cannot stand beside \"stream\", since a talker is never asked");
  Command stream{.name = "stream"};
  if (!add_replies(stream, top["stream"], errors_, {})) return;
  if (stream.replies.empty()) {
    top["stream"].error("\"stream\" is empty; write the frame that the instrument sends");
    return;
  }
  profile.stream = profile.commands.size();
  profile.commands.push_back(std::move(stream));
}

std::optional<std::size_t> CommandBook::use(const Value& name, const Constants& with) {
  const auto wanted = name.text();
  if (!wanted) return std::nullopt;
  Strings names;
  for (const Value& definition : definitions_) {
    names.push_back(definition.key());
    if (definition.key() != *wanted) continue;
    used_.insert(*wanted);
    const auto [entry, is_new] = built_.try_emplace({*wanted, with});
    if (is_new) entry->second = build(definition, with);
    return entry->second;
  }
  name.reject("no command has that name; " + suggestion(*wanted, names));
  return std::nullopt;
}

std::optional<std::size_t> CommandBook::build(const Value& definition, const Constants& with) {
  Section keys{definition, "command " + in_quotes(definition.key())};
  Command command{.name = definition.key(),
                  .pause_after = keys["pause_after"].span(),
                  .response_delay = keys["response_delay"].span()};
  const auto request = shape(keys.require("send", "\"send:\" with the request's text"), request_frame_, with, false);
  bool is_sound = add_replies(command, keys["reply"], keys["errors"], with);
  const Value confirm = keys["confirm"];
  if (keys["reply"]) confirm.forbid("is for a command without a reply");
  if (confirm && !keys["reply"] && confirm.text() != "sent") {
    command.confirm = use(confirm, with);
    if (!command.confirm || profile_.commands[*command.confirm].replies.empty() ||
        profile_.commands[*command.confirm].request.count(Template::Part::Kind::field) > 0) {
      confirm.reject("name a command that only asks and has a reply, or write \"sent\"");
      is_sound = false;
    }
  }
  if (!request || !is_sound) return std::nullopt;
  command.request = *request;
  if (confirm) confirmed_.insert(profile_.commands.size());
  profile_.commands.push_back(std::move(command));
  return profile_.commands.size() - 1;
}

bool CommandBook::add_replies(Command& command, const Value& replies, const Value& own_errors, const Constants& with) {
  bool is_sound = true;
  for (const Value& reply : replies.list()) {
    const auto parsed = shape(reply, reply_frame_, with, is_stream_);
    if (parsed) command.replies.push_back(*parsed);
    is_sound &= parsed.has_value();
  }
  std::vector<Value> errors = own_errors.list();
  if (!is_stream_) {
    for (const Value& common : errors_.list()) errors.push_back(common);
  }
  for (const Value& error : errors) {
    Section keys{error, "this error"};
    const int code = keys["exception"].integer(1, 11).value_or(low_byte(Exception::device_failure));
    for (const Value& reply : keys.require("reply", "\"reply:\" with the error's text").list()) {
      const auto parsed = shape(reply, reply_frame_, with, is_stream_);
      if (parsed) command.refusals.push_back({*parsed, static_cast<Exception>(code)});
      is_sound &= parsed.has_value();
    }
  }
  return is_sound;
}

std::optional<Template> CommandBook::shape(const Value& body, const std::optional<std::string>& wrapper,
                                           const Constants& with, bool in_stream) {
  const auto written = body.text();
  if (!written || !wrapper) return std::nullopt;
  auto parsed = parse_template(filled_in(filled_in(*wrapper, {{"body", *written}}), with));
  if (!parsed) {
    body.error(parsed.error());
  } else if (parsed->check_ranges() > 1 && !in_stream) {
    body.error("only a stream can offer several checksum ranges; keep one {start} and one {stop}");
  } else {
    return std::move(*parsed);
  }
  return std::nullopt;
}

void CommandBook::warn_of_unused() const {
  for (const Value& definition : definitions_) {
    if (!used_.contains(definition.key()))
      definition.warn(fmt::format("no point uses command {}; add one, or remove it", in_quotes(definition.key())));
  }
}

}  // namespace rtugate
