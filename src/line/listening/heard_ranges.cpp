#include "line/listening/heard_ranges.h"

#include <algorithm>

namespace rtugate {

HeardRanges::HeardRanges(const LineSetup& setup, Stations& stations, const HoldUp& hold_up) : hold_up_(hold_up) {
  for (std::size_t n = 0; n < setup.devices.size(); ++n) stores_.emplace(setup.devices[n].address, &stations.store(n));
}

void HeardRanges::asked(Address address, const Range& range, Time now) {
  const Key key{address, range.table, range.first, range.count};
  if (ranges_.size() == kMostOverheardRanges && !ranges_.contains(key)) {
    ranges_.erase(std::min_element(ranges_.begin(), ranges_.end(),
                                   [](const auto& a, const auto& b) { return a.second.asked < b.second.asked; }));
  }
  HeardRange& heard = ranges_.try_emplace(key, HeardRange{address, range}).first->second;
  if (heard.requests > 0)
    heard.period += (now - heard.asked - heard.period) / static_cast<int>(std::min<std::uint64_t>(heard.requests, 8));
  ++heard.requests;
  heard.asked = now;
}

void HeardRanges::keep(Address address, const Range& range, const Words& words, Time asked) {
  const auto found = ranges_.find({address, range.table, range.first, range.count});
  if (found == ranges_.end()) return;
  const Time sampled = found->second.sampled = hold_up_.earliest(asked);
  for (auto [each, end] = address == Address{0} ? std::pair{stores_.begin(), stores_.end()}
                                                : stores_.equal_range(address);
       each != end; ++each)
    each->second->keep({range, {.words = words, .sampled = sampled}});
}

void HeardRanges::forget(Address address, const std::optional<Range>& range) {
  for (const auto& [own, store] : stores_) {
    if (address == Address{0} || address == own) store->forget(range);
  }
}

std::vector<HeardRange> HeardRanges::all() const {
  std::vector<HeardRange> list;
  list.reserve(ranges_.size());
  for (const auto& entry : ranges_) list.push_back(entry.second);
  return list;
}

}  // namespace rtugate
