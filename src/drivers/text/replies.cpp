#include "drivers/text/replies.h"

namespace rtugate {

// A frame that opens with a bare value has nothing to mark its start, so the tail of a damaged "1234" would pass
// for "34". And a lone ACK turns up in any noise. Such frames count only where one must start: first after the request,
// or after the terminator.
bool may_start_here(const Template& shape, const Command& command, const Candidate& candidate) {
  using Kind = Template::Part::Kind;
  const Template::Part& first = shape.parts.front();
  const bool is_bare =
      first.kind == Kind::field && (first.format.kind != FieldFormat::Kind::choice || first.format.is_optional);
  const bool is_marked = !is_bare && first.kind != Kind::optional_start && first.kind != Kind::records;
  if ((is_marked && shape.typical_size() > 1) || shape.count(Kind::check) > 0) return true;
  if (!candidate.previous) return true;
  const Template::Part& last = shape.parts.back();
  if (last.kind != Kind::literal) return false;
  const bool follows_line =
      command.request.parts.empty() && *candidate.previous == '\n' && first.format.kind != FieldFormat::Kind::bytes;
  return *candidate.previous == last.literal.back() || follows_line;
}

TextReply match_reply(const Command& command, Address address, const Candidate& candidate) {
  TextReply best;
  bool partial = false;
  bool has_placeholder = false;
  const Template* nearest = nullptr;
  TemplateMatch nearest_match;
  const auto consider = [&](const Template& shape, std::optional<Exception> refusal, std::size_t pattern) {
    if (!may_start_here(shape, command, candidate)) return;
    TemplateMatch found = match_template(shape, candidate.bytes);
    partial |= found.kind == TemplateMatch::Kind::partial;
    if (found.kind != TemplateMatch::Kind::whole) {
      if (refusal || (nearest != nullptr && found.furthest <= nearest_match.furthest)) return;
      nearest = &shape;
      nearest_match = std::move(found);
    } else if (found.length > best.match.length ||
               (found.length == best.match.length && has_placeholder && !found.has_placeholder)) {
      has_placeholder = found.has_placeholder;
      const bool ours = found.address.value_or(number(address)) == number(address);
      best = {{ours ? Match::Kind::reply : Match::Kind::foreign, found.length, found.address.value_or(-1)},
              std::move(found.readings),
              refusal,
              found.fitting_ranges,
              pattern};
    }
  };
  // Errors first: an error's word often fits where the value would be.
  for (const Refusal& refusal : command.refusals) consider(refusal.shape, refusal.exception, 0);
  for (std::size_t n = 0; n < command.replies.size(); ++n) consider(command.replies[n], std::nullopt, n);
  if (partial && !candidate.silent) return {.match = {Match::Kind::partial}};
  if (best.match.kind != Match::Kind::none || nearest == nullptr || (nearest_match.furthest == 0 && candidate.previous))
    return best;
  best.match.departure = {describe_departure(*nearest, candidate.bytes, nearest_match), nearest_match.furthest};
  best.pattern = static_cast<std::size_t>(nearest - command.replies.data());
  // Any record can pass for the start of a block, and each start would be one more chance for the checksum to fit.
  best.match.length = nearest_match.damaged_length;
  if (best.match.length > 0) best.match.kind = Match::Kind::mismatch;
  return best;
}

TextReply parse_reply(const Command& command, Address address, ByteView frame) {
  return match_reply(command, address, {.bytes = frame, .silent = true});
}

}  // namespace rtugate
