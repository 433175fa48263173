#include <fmt/core.h>

#include <algorithm>

#include "profile/template.h"

namespace rtugate {

std::string describe_departure(const Template& shape, ByteView bytes, const TemplateMatch& match) {
  using Kind = Template::Part::Kind;
  constexpr std::size_t kShownBefore = 24;
  constexpr std::size_t kShownAfter = 12;
  const std::size_t at = std::min(match.furthest, bytes.size());
  const ByteView rest = bytes.subspan(at);
  const std::string where = at == 0 ? "at the start"
                                    : fmt::format("after \"{}{}\"", at > kShownBefore ? "..." : "",
                                                  spelled(bytes.first(at).last(std::min(at, kShownBefore))));
  const Template::Part& part = shape.parts[match.failed_part];
  const auto came = [&](std::size_t most) {
    return rest.empty() ? "nothing more came"
                        : fmt::format("\"{}\" came", spelled(rest.first(std::min(rest.size(), most))));
  };
  if (match.wanted_check) {
    return fmt::format("{}, the checksum should be \"{}\", but {}", where, spelled(bytes_of(*match.wanted_check)),
                       came(match.wanted_check->size()));
  }
  if (part.kind == Kind::literal)
    return fmt::format("{}, the pattern wants \"{}\", but {}", where, spelled(part.literal), came(kShownAfter));
  if (part.kind == Kind::records) return fmt::format("{}, the records break off: {}", where, came(kShownAfter));
  const bool is_empty =
      part.kind == Kind::field && std::any_of(part.delimiters.begin(), part.delimiters.end(),
                                              [&](const Bytes& delimiter) { return begins_with(rest, delimiter); });
  if (is_empty) {
    return fmt::format("{}, the field {{{}}} is empty; if it may be, add {} to its format", where,
                       without_controls(part.written),
                       part.format.kind == FieldFormat::Kind::choice ? "a last \"|\"" : "\"optional\"");
  }
  return fmt::format("{}, the pattern wants {{{}}}, but {}", where, without_controls(part.written), came(kShownAfter));
}

}  // namespace rtugate
