#include "polling/poll_plan.h"

#include <algorithm>
#include <map>

#include "drivers/protocols.h"

namespace rtugate {
namespace {

// In this order, pieces that can merge are neighbours.
using PieceKey = std::tuple<DeviceRef, Duration, Table, int, int>;

// Two polls are two moments, so a value that lay across them could be half old and half new.
std::vector<Range> frames_between_points(Range rest, const Device& device) {
  std::vector<Range> parts;
  while (rest.count > 0) {
    Range part = frames_for(rest).front();
    if (device.profile && part.count < rest.count) {
      for (const Point* point : device.profile->points_in({part.table, part.end(), 1})) {
        if (point->address > part.first) part.count = std::min(part.count, point->address - part.first);
      }
    }
    parts.push_back(part);
    rest = {rest.table, part.end(), rest.count - part.count};
  }
  return parts;
}

bool takes_in(Poll& poll, const Piece& piece, const Device& device) {
  if (device.is_overheard) return false;  // Its neighbour may come from another reply, or from none.
  if (device.protocol == "text") {
    const std::vector<std::size_t> needed = device.profile->commands_for(piece.range);
    const bool shares_command = std::any_of(poll.ranges.begin(), poll.ranges.end(), [&](const Range& range) {
      const std::vector<std::size_t> sent = device.profile->commands_for(range);
      return std::find_first_of(sent.begin(), sent.end(), needed.begin(), needed.end()) != sent.end();
    });
    if (shares_command) poll.ranges.push_back(piece.range);
    return shares_command;
  }
  // Never across a gap, whose addresses the device might refuse, and never beyond one frame, which could tear a value.
  Range& merged = poll.ranges.front();
  const int count = std::max(merged.end(), piece.range.end()) - merged.first;
  const bool fits = merged.table == piece.range.table && piece.range.first <= merged.end() && device.timing.strict &&
                    (count == merged.count || count <= most_in_one_read(device, merged.table));
  if (fits) merged.count = count;
  return fits;
}

}  // namespace

PollPlan::PollPlan(const PollingSettings& settings) {
  std::map<PieceKey, std::size_t> known;
  const auto piece_for = [&](DeviceRef device, const Range& range, Duration period) {
    const auto [entry, is_new] =
        known.try_emplace({device, period, range.table, range.first, range.count}, pieces.size());
    if (is_new)
      pieces.push_back(
          {.device = device, .range = range, .period = period, .is_overheard = settings.device(device).is_overheard});
    return entry->second;
  };
  for (const VirtualUnit& unit : settings.virtual_units) {
    auto& blocks = pieces_of_block.emplace_back();
    for (const Block& block : unit.blocks) {
      auto& own = blocks.emplace_back();
      for (const Range& range : frames_between_points(block.range, settings.device(block.source)))
        own.push_back(piece_for(block.source, range, block.period));
      if (block.decimals != nullptr) own.push_back(piece_for(block.source, block.decimals->range(), block.period));
    }
  }
  for (const DevicePoll& poll : settings.device_polls) {
    for (const Range& range :
         poll.range ? frames_between_points(*poll.range, settings.device(poll.device)) : std::vector<Range>{}) {
      pieces[piece_for(poll.device, range, poll.period)].keep_for = poll.max_age;
    }
  }

  std::size_t first_alike = 0;
  for (const auto& [key, index] : known) {
    Piece& piece = pieces[index];
    const Device& device = settings.device(piece.device);
    if (!polls.empty() && (polls.back().device != piece.device || polls.back().period != piece.period))
      first_alike = polls.size();
    piece.poll = device.protocol == "text" || first_alike == polls.size() ? first_alike : polls.size() - 1;
    while (piece.poll < polls.size() && !takes_in(polls[piece.poll], piece, device)) ++piece.poll;
    if (piece.poll == polls.size()) polls.push_back({piece.device, piece.period, {piece.range}, {}});
    polls[piece.poll].pieces.push_back(index);
  }
}

}  // namespace rtugate
