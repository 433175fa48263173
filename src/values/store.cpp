#include "values/store.h"

#include <algorithm>
#include <array>

namespace rtugate {
namespace {

// How long after a write a device that does not show it is asked again. A command register never does.
constexpr std::array<Duration, 4> kLooksAfterWrite = {250ms, 750ms, 1500ms, 2500ms};

void make_void(Store::Entry& entry, const Range& range) {
  if (!entry.range.overlaps(range)) return;
  entry.is_void.resize(static_cast<std::size_t>(entry.range.count));
  std::fill(entry.is_void.begin() + std::max(range.first - entry.range.first, 0),
            entry.is_void.end() - std::max(entry.range.end() - range.end(), 0), true);
}

// How far the entry can serve the lookup from `first` on.
int reach_of(const Store::Entry& entry, int first, const Lookup& lookup, const Cuts& own_cuts) {
  if (!entry.range.contains(first) || entry.sample.sampled < lookup.oldest ||
      (lookup.period > 0ms && entry.period == 0ms))
    return first;
  int end = std::min(entry.range.end(), lookup.range.end());
  for (const int cut : entry.cuts) {
    if (cut > first && !std::binary_search(own_cuts.begin(), own_cuts.end(), cut)) end = std::min(end, cut);
  }
  for (int address = first; !lookup.takes_void && !entry.is_void.empty() && address < end; ++address) {
    if (entry.is_void[static_cast<std::size_t>(address - entry.range.first)]) end = address;
  }
  const bool is_whole = entry.range == lookup.range && end - first == entry.range.count;
  return entry.sample.words.empty() && !is_whole ? first : end;
}

}  // namespace

void Store::keep(Entry entry) {
  const Key key{entry.range.table, entry.range.first, entry.range.count, entry.part, entry.period};
  if (entries_.size() >= room_ && !entries_.contains(key)) make_room(entry.sample.sampled);
  widest_ = std::max(widest_, entry.range.count);
  Entry& kept = entries_[key];
  entry.polled_until = std::max(entry.polled_until, kept.polled_until);
  kept = std::move(entry);
}

void Store::make_room(Time now) {
  std::size_t spare = 0;
  auto oldest = entries_.end();
  for (auto each = entries_.begin(); each != entries_.end(); ++each) {
    if (each->second.polled_until >= now) continue;
    if (spare++ == 0 || each->second.sample.sampled < oldest->second.sample.sampled) oldest = each;
  }
  if (spare >= room_) entries_.erase(oldest);
}

void Store::refused(const Range& range, Exception exception, bool by_poll, Time now) {
  for (auto& [key, entry] : entries_) {
    const bool is_polled = entry.polled_until >= now;
    // A range that is refused for its addresses or its size says nothing against its parts.
    const bool speaks_of_values = exception >= Exception::device_failure && !is_polled;
    if (entry.range == range || speaks_of_values || (by_poll && entry.range.contains(range))) make_void(entry, range);
  }
  if (exception != Exception::device_failure) return;
  Entry fault{range, {.verbatim = exception_for(read_request(range), exception), .sampled = now}};
  make_void(fault, range);
  keep(std::move(fault));
}

void Store::forget(const std::optional<Range>& range) {
  for (auto& [key, entry] : entries_) make_void(entry, range.value_or(entry.range));
}

void Store::forget_outdated(const Range& range, Time now) {
  for (auto& [key, entry] : entries_) {
    if (entry.sample.sampled < changed_) make_void(entry, range);
    for (const auto& [write, ended] : expected_) {
      const Range part = common_part(write.range, range);
      if (doubted_from(entry, part) <= now) make_void(entry, part);
    }
  }
}

void Store::expect(const Write& write, Time began, Time now) {
  std::erase_if(expected_, [&](const auto& earlier) {
    return earlier.second + kLooksAfterWrite.back() < now ||
           (earlier.second <= began && write.range.contains(earlier.first.range));
  });
  expected_.emplace_back(write, now);
}

Time Store::doubted_from(const Entry& entry, const Range& part) const {
  Time doubted = kNever;
  for (const auto& [write, ended] : expected_) {
    const Range both = common_part(common_part(write.range, part), entry.range);
    const auto* const look = std::ranges::upper_bound(kLooksAfterWrite, entry.sample.sampled - ended);
    if (both.count == 0 || look == kLooksAfterWrite.end()) continue;
    const Words& words = entry.sample.words;
    const bool shows_it = !words.empty() && !write.values.empty() &&
                          slice(words, entry.range, both) == slice(write.values, write.range, both);
    if (!shows_it) doubted = std::min(doubted, ended + *look);
  }
  return doubted;
}

std::optional<Recalled> Store::find(const Lookup& lookup, const Cuts& own_cuts,
                                    const std::function<bool(int)>& may_join_at) const {
  const Range& range = lookup.range;
  Recalled found{.sampled = kNever, .changed = changed_};
  const auto rank = [&](const Entry& entry, int end) {
    return std::tuple{end, lookup.period > 0ms && entry.period == lookup.period, entry.sample.sampled};
  };
  for (int first = range.first; first < range.end();) {
    const Entry* best = nullptr;
    int reach = first;
    for (auto each = entries_.lower_bound(first_near({range.table, first}));
         each != entries_.end() && each->second.range.table == range.table && each->second.range.first <= first;
         ++each) {
      const Entry& entry = each->second;
      const int end = reach_of(entry, first, lookup, own_cuts);
      if (end == first || (end < range.end() && !(may_join_at && may_join_at(end)))) continue;
      if (best != nullptr && rank(entry, end) <= rank(*best, reach)) continue;
      best = &entry;
      reach = end;
    }
    if (best == nullptr) return std::nullopt;
    found.verbatim = best->sample.verbatim;
    found.sampled = std::min(found.sampled, best->sample.sampled);
    found.doubted = std::min(found.doubted, doubted_from(*best, range));
    if (found.verbatim.empty()) {
      const auto start = best->sample.words.begin() + (first - best->range.first);
      found.words.insert(found.words.end(), start, start + (reach - first));
    }
    first = reach;
  }
  return found;
}

const Store::Entry* Store::at(const Range& range, std::size_t part) const {
  const auto found = entries_.find({range.table, range.first, range.count, part, Duration{}});
  return found == entries_.end() ? nullptr : &found->second;
}

}  // namespace rtugate
