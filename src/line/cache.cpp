#include "line/cache.h"

#include <algorithm>

namespace rtugate {
namespace {

constexpr std::size_t kMostCached = 256;

}  // namespace

std::optional<Cache::Hit> Cache::find(std::size_t device, const Range& range, Time now) const {
  for (auto entry = entries_.rbegin(); entry != entries_.rend(); ++entry) {
    if (entry->device != device || entry->expires < now || !entry->range.contains(range)) continue;
    if (entry->range == range) return Hit{entry->answer, entry->sampled};
    // A dialect's answer does not parse, and serves only the very same request.
    if (const auto values = parse_read_answer(entry->range, entry->answer)) {
      return Hit{read_answer(range.table, slice(*values, entry->range, range)), entry->sampled};
    }
  }
  return std::nullopt;
}

void Cache::store(std::size_t device, const Range& range, const Pdu& answer, Time sampled, Duration keep_for) {
  const bool refused = is_exception(answer);
  std::erase_if(entries_, [&](const Entry& entry) {
    if (entry.expires < sampled) return true;
    if (entry.device != device) return false;
    // A range that is refused for its addresses or its size says nothing against its parts.
    const bool speaks_of_values = refused && exception_in(answer) >= Exception::device_failure;
    return speaks_of_values ? entry.range.overlaps(range) : entry.range == range && keep_for > 0ms;
  });
  if (refused || keep_for == 0ms || sampled < valid_from_) return;
  if (entries_.size() == kMostCached) entries_.erase(entries_.begin());
  entries_.push_back({device, range, answer, sampled, sampled + keep_for});
}

void Cache::invalidate(Time now) {
  entries_.clear();
  valid_from_ = now;
}

}  // namespace rtugate
