#include "profile/reading/stream_reader.h"

#include <fmt/core.h>

namespace rtugate {
namespace {

void add_outlines(const Command& stream, std::vector<Message>& messages) {
  std::size_t pattern = 0;
  for (Message& message : messages) {
    for (; pattern < message.replies_end; ++pattern) {
      if (auto outline = outline_of(stream.replies[pattern], messages.size() > 1))
        message.outlines.push_back(std::move(*outline));
    }
  }
}

}  // namespace

void read_stream(Section& top, const FrameReader& frames, Profile& profile) {
  top["commands"].forbid("cannot stand beside a stream, since a talker is never asked");
  if (top["messages"]) top["stream"].forbid("cannot stand beside \"messages\"; give its frame a name there");
  const auto bad_frame = top["bad_frame"].choice({"keep", "void"});
  profile.bad_frame_voids = bad_frame == std::size_t{1};
  Command stream{.name = "stream"};
  bool is_sound = frames.add_errors(stream, top["errors"], {});
  const std::vector<Value> kinds = top["messages"] ? top["messages"].entries() : std::vector{top["stream"]};
  if (kinds.empty())
    return top["messages"].error("\"messages\" is empty; name each kind of frame, as in gga: \"GGA,...\"");
  for (const Value& kind : kinds) {
    const std::size_t first = stream.replies.size();
    if (kind.key() == "frames" || kind.key() == "errors")
      kind.error(fmt::format("\"count\" has a meaning for {}; choose another name", in_quotes(kind.key())));
    if (!frames.add_replies(stream, kind, {})) {
      is_sound = false;
    } else if (stream.replies.size() == first) {
      return kind.error(fmt::format("{} is empty; write the frame that the instrument sends", in_quotes(kind.key())));
    }
    Message& message = profile.messages.emplace_back(Message{kind.key(), stream.replies.size()});
    for (std::size_t n = first; n < stream.replies.size(); ++n) {
      for (const Template::Part& part : stream.replies[n].parts) {
        if (part.kind == Template::Part::Kind::field && !part.name.empty()) message.fields.push_back(part.name);
      }
    }
  }
  if (!is_sound) return;
  if (top["messages"]) profile.any_message = frames.any_reply();
  // Without a checksum, a frame of an unknown kind may be a damaged one of a known kind.
  if (profile.bad_frame_voids && profile.any_message && !profile.any_message->is_checked()) profile.any_message.reset();
  if (!bad_frame && !profile.any_message) add_outlines(stream, profile.messages);
  profile.stream = profile.commands.size();
  profile.commands.push_back(std::move(stream));
}

}  // namespace rtugate
