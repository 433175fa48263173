#include "drivers/text/misfit_frames.h"

#include <algorithm>

namespace rtugate {
namespace {

constexpr std::size_t kLongestMisfit = 256;

}  // namespace

std::vector<const Message*> MisfitFrames::hear(ByteView bytes, std::uint32_t check_ranges) {
  append(strays_, bytes);
  std::vector<const Message*> found;
  std::size_t used = strays_.size() - std::min(strays_.size(), kLongestMisfit);
  for (std::size_t at = used; at < strays_.size(); at = std::max(at + 1, used)) {
    for (const Message& message : profile_.messages) {
      for (const Template& outline : message.outlines) {
        const std::size_t length = length_at(at, outline, check_ranges);
        if (length == 0) continue;
        found.push_back(&message);
        used = std::max(used, at + length);
      }
    }
  }
  strays_.erase(strays_.begin(), strays_.begin() + static_cast<std::ptrdiff_t>(used));
  return found;
}

std::size_t MisfitFrames::length_at(std::size_t at, const Template& outline, std::uint32_t check_ranges) const {
  // A frame that opens with a value starts only where another has ended.
  const Bytes& end = outline.parts.back().literal;
  const auto first = std::ranges::find_if(outline.parts, [](const Template::Part& part) { return !part.is_mark(); });
  if (first->kind == Template::Part::Kind::field && at > 0 && (end.empty() || strays_[at - 1] != end.back())) return 0;
  const ByteView rest = ByteView{strays_}.subspan(at);
  const TemplateMatch match = match_template(outline, rest);
  if (match.kind != TemplateMatch::Kind::whole || match.address.value_or(number(address_)) != number(address_))
    return 0;
  if (outline.count(Template::Part::Kind::check) > 0)
    return outline.check_ranges() == 1 || (match.fitting_ranges & check_ranges) != 0 ? match.length : 0;
  // A character with bad parity arrives as NUL.
  return std::ranges::count(rest.first(match.length), 0) > 0 ? 0 : match.length;
}

}  // namespace rtugate
