#include "drivers/text/replies.h"

namespace rtugate {
namespace {

// A frame that opens with a bare value has nothing to mark its start, so the tail of a damaged "1234" would pass
// for "34". And a lone ACK turns up in any noise. Such frames count only where one must start: first after the request,
// or after the terminator.
bool may_start_here(const Template& shape, const Command& command, const Candidate& candidate) {
  using Kind = Template::Part::Kind;
  const Template::Part& first = shape.parts.front();
  const bool is_marked = first.kind != Kind::field || first.format.kind == FieldFormat::Kind::choice;
  if ((is_marked && shape.typical_size() > 1) || shape.count(Kind::check) > 0) return true;
  if (!candidate.previous) return true;
  const Template::Part& last = shape.parts.back();
  if (last.kind != Kind::literal) return false;
  return *candidate.previous == last.literal.back() || (command.request.parts.empty() && *candidate.previous == '\n');
}

}  // namespace

TextReply match_reply(const Command& command, Address address, const Candidate& candidate) {
  TextReply best;
  bool partial = false;
  const auto consider = [&](const Template& shape, std::optional<Exception> refusal) {
    if (!may_start_here(shape, command, candidate)) return;
    TemplateMatch found = match_template(shape, candidate.bytes);
    partial |= found.kind == TemplateMatch::Kind::partial;
    if (found.kind != TemplateMatch::Kind::whole || found.length <= best.match.length) return;
    const bool ours = found.address.value_or(number(address)) == number(address);
    best = {{ours ? Match::Kind::reply : Match::Kind::foreign, found.length, found.address.value_or(-1)},
            std::move(found.readings),
            refusal,
            found.fitting_ranges};
  };
  // Errors first: an error's word often fits where the value would be.
  for (const Refusal& refusal : command.refusals) consider(refusal.shape, refusal.exception);
  for (const Template& shape : command.replies) consider(shape, std::nullopt);
  if (partial && !candidate.silent) return {.match = {Match::Kind::partial}};
  return best;
}

TextReply parse_reply(const Command& command, Address address, ByteView frame) {
  return match_reply(command, address, {.bytes = frame, .silent = true});
}

}  // namespace rtugate
