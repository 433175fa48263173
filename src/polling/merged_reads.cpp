#include "polling/merged_reads.h"

#include <algorithm>
#include <utility>

namespace rtugate {
namespace {

constexpr Duration kShortestBelief = 2s;
constexpr Duration kLongestBelief = 1h;

}  // namespace

void MergedReads::Belief::renew(Duration period, Time now) {
  lasts = std::max({std::min(2 * lasts, kLongestBelief), kShortestBelief, 2 * period});
  until = now + lasts;
  is_on_trial = false;
}

bool MergedReads::Belief::runs_out(Time now) { return now >= until && !std::exchange(is_on_trial, true); }

bool MergedReads::want(const Range& range, Time until) {
  const Key key{range.table, range.first, range.count};
  if (wanted_.size() == kMostRanges && !wanted_.contains(key)) return false;
  return wanted_.insert_or_assign(key, until).second;
}

bool MergedReads::take(const Range& frame, const Pdu& answer, Duration period, Time now) {
  if (!is_exception(answer)) return answered(frame);
  const Exception exception = exception_in(answer);
  const bool says_nothing = exception > Exception::device_failure && exception != Exception::no_reply;
  return !says_nothing && refused(frame, exception == Exception::no_reply, period, now);
}

bool MergedReads::answered(const Range& frame) {
  std::erase_if(cuts_, [&](const auto& cut) {
    const auto [table, first, count] = cut.first;
    return cut.second.is_on_trial && first > frame.first && frame.contains({table, first, count});
  });
  Size& size = sizes_[frame.table];
  if (frame.count <= size.answered) return false;
  size.answered = frame.count;
  if (size.too_large <= frame.count) size = {frame.count};
  return true;
}

bool MergedReads::refused(const Range& frame, bool was_silent, Duration period, Time now) {
  Size& size = sizes_[frame.table];
  const Key key{frame.table, frame.first, frame.count};
  // Silence to a size that it has answered is a lost frame, or a device that is off.
  if (was_silent && (frame.count <= size.answered || wanted_.contains(key))) return false;
  if (wanted_.erase(key) > 0) return true;
  const std::vector<Range> own = frames();
  if (std::count(own.begin(), own.end(), frame) == 0) return false;
  if (frame.count <= size.answered) {
    const auto border = likeliest_border(frame);
    if (border) cuts_[*border].renew(period, now);
    return border.has_value();
  }
  if (size.too_large == 0 || frame.count < size.too_large) size = {size.answered, frame.count};
  size.was_silent = was_silent;
  size.belief.renew(period, now);
  return true;
}

// Of the cuts on trial, the one that was borne out most often, or else made last, as that ended the search. With none,
// the middle.
std::optional<MergedReads::Key> MergedReads::likeliest_border(const Range& frame) const {
  std::vector<Key> untried;
  std::optional<std::tuple<Duration, Time, Key>> best;
  for (auto entry = wanted_.lower_bound({frame.table, frame.first + 1, 0}); entry != wanted_.end(); ++entry) {
    const auto [table, first, count] = entry->first;
    if (table != frame.table || first >= frame.end()) break;
    if (first + count > frame.end()) continue;
    const auto cut = cuts_.find(entry->first);
    if (cut == cuts_.end()) {
      untried.push_back(entry->first);
    } else if (cut->second.is_on_trial) {
      best = std::max(best, std::optional{std::tuple{cut->second.lasts, cut->second.until, cut->first}});
    }
  }
  if (best) return std::get<Key>(*best);
  return untried.empty() ? std::nullopt : std::optional{untried[(untried.size() - 1) / 2]};
}

bool MergedReads::expire(Time now) {
  bool has_changed = std::erase_if(wanted_, [&](const auto& entry) { return entry.second < now; }) > 0;
  if (has_changed) std::erase_if(cuts_, [&](const auto& cut) { return !wanted_.contains(cut.first); });
  for (auto& [key, belief] : cuts_) has_changed |= belief.runs_out(now);
  for (auto& [table, size] : sizes_) has_changed |= size.belief.runs_out(now);
  return has_changed;
}

bool MergedReads::may_grow(const Range& frame, int count) const {
  if (count > (holds_bits(frame.table) ? most_bits_ : most_registers_)) return false;
  const auto found = sizes_.find(frame.table);
  if (found == sizes_.end() || found->second.too_large == 0) return true;
  const Size& size = found->second;
  if (size.belief.is_on_trial) return frame.count < size.too_large;
  // A frame that meets silence costs a timeout, and several in a row would put the device offline. So that search
  // comes from below.
  return count <= (size.answered + size.too_large) / 2 && (!size.was_silent || count <= 2 * size.answered);
}

std::vector<Range> MergedReads::frames() const {
  std::vector<Range> merged;
  for (const auto& entry : wanted_) {
    const auto [table, first, count] = entry.first;
    const auto cut = cuts_.find(entry.first);
    if (!merged.empty() && merged.back().table == table && first <= merged.back().end() &&
        (cut == cuts_.end() || cut->second.is_on_trial)) {
      Range& last = merged.back();
      const int longer = std::max(last.end(), first + count) - last.first;
      // One that holds the frame so far takes its place, whatever its size: a client has read it in one.
      if (longer == last.count || longer == count || may_grow(last, longer)) {
        last.count = longer;
        continue;
      }
    }
    merged.push_back({table, first, count});
  }
  return merged;
}

}  // namespace rtugate
