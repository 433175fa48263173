#include "polling/merged_reads.h"

#include <algorithm>

namespace rtugate {
namespace {

constexpr Duration kSilenceRemembered = 1h;

}  // namespace

bool MergedReads::want(const Range& range, Time until) {
  const Key key{range.table, range.first, range.count};
  if (wanted_.size() == kMostRanges && !wanted_.contains(key)) return false;
  return wanted_.insert_or_assign(key, until).second;
}

bool MergedReads::take(const Range& frame, const Pdu& answer, Time now) {
  if (is_exception(answer)) {
    const Exception exception = exception_in(answer);
    const bool says_nothing = exception > Exception::device_failure && exception != Exception::no_reply;
    return !says_nothing && refused(frame, exception == Exception::no_reply, now);
  }
  Size& size = sizes_[frame.table];
  if (frame.count <= size.answered) return false;
  size.answered = frame.count;
  if (size.too_large && size.too_large->count <= frame.count) size = {frame.count};
  return true;
}

bool MergedReads::refused(const Range& frame, bool was_silent, Time now) {
  Size& size = sizes_[frame.table];
  const Key key{frame.table, frame.first, frame.count};
  if (was_silent && (frame.count <= size.answered || wanted_.contains(key))) {
    // It is silent to what it has answered, so its silence to larger frames said nothing either.
    const bool was_misled = size.until != kNever;
    if (was_misled) size = {size.answered};
    return was_misled;
  }
  if (wanted_.erase(key) > 0) {
    // This range has gone bad, and may be the reason for the refusals before.
    std::erase_if(cuts_, [&](const Key& cut) { return std::get<Table>(cut) == frame.table; });
    if (size.too_large && size.too_large->contains(frame)) size = {size.answered};
    return true;
  }
  const std::vector<Range> own = frames();
  if (std::count(own.begin(), own.end(), frame) == 0) return false;
  if (frame.count <= size.answered) return cut_in_two(frame);
  size = {size.answered, frame, was_silent ? now + kSilenceRemembered : kNever};
  return true;
}

bool MergedReads::cut_in_two(const Range& frame) {
  std::vector<Key> inside;
  for (auto entry = wanted_.lower_bound({frame.table, frame.first, 0}); entry != wanted_.end(); ++entry) {
    const auto [table, first, count] = entry->first;
    if (table != frame.table || first >= frame.end()) break;
    if (first + count <= frame.end()) inside.push_back(entry->first);
  }
  return inside.size() > 1 && cuts_.insert(inside[inside.size() / 2]).second;
}

bool MergedReads::expire(Time now) {
  bool has_changed = std::erase_if(wanted_, [&](const auto& entry) { return entry.second < now; }) > 0;
  if (has_changed) std::erase_if(cuts_, [&](const Key& cut) { return !wanted_.contains(cut); });
  for (auto& [table, size] : sizes_) {
    if (now < size.until) continue;
    size = {size.answered};
    has_changed = true;
  }
  return has_changed;
}

int MergedReads::limit_for(Table table) const {
  const int most = holds_bits(table) ? most_bits_ : most_registers_;
  const auto found = sizes_.find(table);
  if (found == sizes_.end() || !found->second.too_large) return most;
  const Size& size = found->second;
  const int between = (size.answered + size.too_large->count) / 2;
  // A frame that meets silence costs a timeout, and several in a row would put the device offline. So that search
  // comes from below.
  return std::min({most, between, size.until == kNever ? most : 2 * size.answered});
}

std::vector<Range> MergedReads::frames() const {
  std::vector<Range> merged;
  for (const auto& entry : wanted_) {
    const auto [table, first, count] = entry.first;
    if (!merged.empty() && merged.back().table == table && first <= merged.back().end() &&
        !cuts_.contains(entry.first)) {
      Range& last = merged.back();
      const int longer = std::max(last.end(), first + count) - last.first;
      // One that holds the frame so far takes its place, whatever its size: a client has read it in one.
      if (longer == last.count || longer == count || longer <= limit_for(table)) {
        last.count = longer;
        continue;
      }
    }
    merged.push_back({table, first, count});
  }
  return merged;
}

}  // namespace rtugate
