#include "polling/poll_plan.h"

#include <algorithm>
#include <map>

#include "drivers/linked_reads.h"
#include "drivers/protocols.h"
#include "profile/flags.h"

namespace rtugate {
namespace {

bool have_a_common_command(const Profile& profile, const Range& one, const Range& other) {
  const std::vector<std::size_t> sent = profile.commands_for(one);
  return std::ranges::find_first_of(sent, profile.commands_for(other)) != sent.end();
}

bool takes_in(Poll& poll, const Range& piece, const Device& device, const Driver& driver) {
  if (device.is_overheard) return false;  // Its neighbour may come from another reply, or from none.
  if (device.protocol == "text") {
    const bool shares_command = std::ranges::any_of(
        poll.ranges, [&](const Range& range) { return have_a_common_command(*device.profile, range, piece); });
    if (shares_command) poll.ranges.push_back(piece);
    return shares_command;
  }
  // Never across a gap, whose addresses the device might refuse, and never beyond one frame, which could tear a value.
  Range& merged = poll.ranges.front();
  const int count = std::max(merged.end(), piece.end()) - merged.first;
  const bool fits = merged.table == piece.table && piece.first <= merged.end() && device.timing.strict &&
                    count <= read_limit(piece.table) && driver.cuts_in({piece.table, merged.first, count}).empty();
  if (fits) merged.count = count;
  return fits;
}

// How long each piece is relied on, by period and place. In this order, pieces that can merge are neighbours.
using Pieces = std::map<std::tuple<Duration, Table, int, int>, Duration>;

std::vector<Poll> merged_polls(const Pieces& pieces, const Device& device) {
  const auto driver = make_driver(device);
  std::vector<Poll> polls;
  std::size_t first_alike = 0;
  for (const auto& [key, keep_for] : pieces) {
    const auto [period, table, first, count] = key;
    const Range piece{table, first, count};
    if (!polls.empty() && polls.back().period != period) first_alike = polls.size();
    std::size_t n = device.protocol == "text" || first_alike == polls.size() ? first_alike : polls.size() - 1;
    while (n < polls.size() && !takes_in(polls[n], piece, device, *driver)) ++n;
    if (n == polls.size()) polls.push_back({period, keep_for, {piece}, {}});
    polls[n].keep_for = std::max(polls[n].keep_for, keep_for);
    polls[n].pieces.push_back(piece);
  }
  return polls;
}

}  // namespace

std::vector<DevicePoll> polls_for_point(DevicePoll poll, const Device& device, const Point& point, const Point* power) {
  std::vector<Range> ranges = ranges_of(flags_to_heed(point, *device.profile), *device.profile);
  const bool takes_exponent = power != nullptr && power == exponent_of(point, *device.profile);
  poll.is_tied = (!ranges.empty() || takes_exponent) && !device.is_overheard;
  ranges.insert(ranges.end(), {point.range(), frame_around(device, point, power)});
  if (power != nullptr) ranges.push_back(power->range());
  std::vector<DevicePoll> polls;
  for (const Range& range : ranges) polls.emplace_back(poll).range = range;
  return polls;
}

// Two polls are two moments, so a value that lay across them could be half old and half new.
SmallVector<Range, 1> pieces_of(Range range, const Device& device) {
  SmallVector<Range, 1> pieces;
  while (range.count > read_limit(range.table)) {
    Range piece = frames_for(range).front();
    if (device.profile) {
      for (const Point* point : device.profile->points_in({piece.table, piece.end(), 1})) {
        if (point->address > piece.first) piece.count = std::min(piece.count, point->address - piece.first);
      }
    }
    pieces.push_back(piece);
    range = {range.table, piece.end(), range.count - piece.count};
  }
  pieces.push_back(range);
  return pieces;
}

std::vector<Poll> plan_polls(const Device& device, const std::vector<DevicePoll>& wanted) {
  std::vector<DevicePoll> with_flags;
  std::ranges::copy_if(wanted, std::back_inserter(with_flags), &DevicePoll::is_tied);
  Pieces loose;
  Pieces tied;
  for (const DevicePoll& each : wanted) {
    for (const Range& piece : each.range ? pieces_of(*each.range, device) : SmallVector<Range, 1>{}) {
      // Another poll of the same addresses would part a value from its flags in the store.
      const auto meets = [&](const DevicePoll& other) {
        return other.period == each.period &&
               (device.protocol == "text" ? have_a_common_command(*device.profile, *other.range, piece)
                                          : other.range->overlaps(piece));
      };
      const bool is_tied = each.is_tied || std::ranges::any_of(with_flags, meets);
      Duration& keep_for = (is_tied ? tied : loose)[{each.period, piece.table, piece.first, piece.count}];
      keep_for = std::max({keep_for, each.max_age, each.period});
    }
  }
  std::vector<Poll> polls = merged_polls(loose, device);
  const std::size_t first_tied = polls.size();
  for (Poll& poll : merged_polls(tied, device)) {
    if (polls.size() == first_tied || polls.back().period != poll.period) polls.push_back({poll.period});
    Poll& job = polls.back();
    job.keep_for = std::max(job.keep_for, poll.keep_for);
    job.ranges.insert(job.ranges.end(), poll.ranges.begin(), poll.ranges.end());
    job.pieces.insert(job.pieces.end(), poll.pieces.begin(), poll.pieces.end());
  }
  for (Poll& poll : polls) {
    if (device.timing.max_age > 0ms) poll.ranges = with_same_replies(device, std::move(poll.ranges));
  }
  return polls;
}

}  // namespace rtugate
