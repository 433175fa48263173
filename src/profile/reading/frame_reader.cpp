#include "profile/reading/frame_reader.h"

#include <fmt/core.h>

#include <algorithm>

#include "profile/reading/records_reader.h"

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

std::string wrapped(const std::string& wrapper, const std::string& body, const Constants& with) {
  return filled_in(filled_in(wrapper, {{"body", body}}), with);
}

// When a later field does not fit, a text gives way by swallowing its delimiter, and the fields after it slip.
void warn_of_slipping(const Value& body, const Template& shape) {
  for (auto part = shape.parts.begin(); part != shape.parts.end(); ++part) {
    if (part->kind != Template::Part::Kind::field || part->format.kind != FieldFormat::Kind::text ||
        part->format.width > 0 || part->delimiters.empty())
      continue;
    const Bytes& delimiter = part->delimiters.front();
    const auto can_slip = [&](const Template::Part& later) {
      return !later.name.empty() && !later.delimiters.empty() && later.delimiters.front().front() == delimiter.front();
    };
    if (!is_printable(delimiter.front()) || std::none_of(part + 1, shape.parts.end(), can_slip)) continue;
    return body.warn(fmt::format(
        "{{{}}} can run over \"{}\", and then a later field gets the wrong value; write \"word\" in place of \"text\"",
        without_controls(part->written), spelled(delimiter)));
  }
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

FrameReader::FrameReader(Section& frame, const Value& records, bool is_stream)
    : request_frame_(read_wrapper(frame["request"])),
      reply_frame_(read_wrapper(frame["reply"])),
      records_(read_records(records)),
      is_stream_(is_stream) {}

FrameReader FrameReader::overridden_by(const Value& frame) const {
  Section keys{frame, "\"frame\""};
  FrameReader own = *this;
  if (keys["request"]) own.request_frame_ = read_wrapper(keys["request"]);
  if (keys["reply"]) own.reply_frame_ = read_wrapper(keys["reply"]);
  return own;
}

std::optional<Template> FrameReader::request(const Value& body, const Constants& with) const {
  const auto written = body.text();
  if (!written || !request_frame_) return std::nullopt;
  auto parsed = parse_template(wrapped(*request_frame_, *written, with));
  if (!parsed) {
    body.error(parsed.error());
  } else if (parsed->check_ranges() > 1) {
    body.error("only a stream can offer several checksum ranges; keep one {start} and one {stop}");
  } else if (parsed->count(Template::Part::Kind::optional_start) > 0) {
    body.error("{optional} is for replies; in a request, write the part or leave it out");
  } else {
    return std::move(*parsed);
  }
  return std::nullopt;
}

std::optional<Template> FrameReader::reply(const Value& body, const Constants& with) const {
  const auto written = body.text();
  if (!written || !reply_frame_) return std::nullopt;
  auto parsed = parse_template(wrapped(*reply_frame_, *written, with), records_);
  if (!parsed) {
    body.error(parsed.error());
  } else if (parsed->check_ranges() > 1 && !is_stream_) {
    body.error("only a stream can offer several checksum ranges; keep one {start} and one {stop}");
  } else {
    warn_of_slipping(body, *parsed);
    return std::move(*parsed);
  }
  return std::nullopt;
}

bool FrameReader::add_replies(Command& command, const Value& replies, const Constants& with) const {
  bool is_sound = true;
  for (const Value& each : replies.list()) {
    auto parsed = reply(each, with);
    is_sound &= parsed.has_value();
    if (parsed) command.replies.push_back(std::move(*parsed));
  }
  return is_sound;
}

bool FrameReader::add_errors(Command& command, const Value& errors, const Constants& with) const {
  bool is_sound = true;
  for (const Value& error : errors.list()) {
    Section keys{error, "this error"};
    const int code = keys["exception"].integer(1, 11).value_or(low_byte(Exception::device_failure));
    for (const Value& each : keys.require("reply", "\"reply:\" with the error's text").list()) {
      auto parsed = reply(each, with);
      is_sound &= parsed.has_value();
      if (parsed) command.refusals.push_back({std::move(*parsed), static_cast<Exception>(code)});
    }
  }
  return is_sound;
}

std::optional<Template> FrameReader::any_reply() const {
  auto parsed = parse_template(wrapped(reply_frame_.value_or(""), "{:text}", {}));
  return parsed ? std::optional{std::move(*parsed)} : std::nullopt;
}

}  // namespace rtugate
