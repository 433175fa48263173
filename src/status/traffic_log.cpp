#include "status/traffic_log.h"

#include <algorithm>

#include "modbus/ascii.h"

namespace rtugate {
namespace {

// On a master's wire, the address is the unit.
std::optional<Unit> unit_addressed_in(const LoggedFrame& frame) {
  if (frame.heard == Heard::Kind::stray) return std::nullopt;
  const auto ascii = parse_ascii_frame(frame.bytes);
  return Unit{ascii ? number(ascii->address) : frame.bytes[0]};
}

}  // namespace

TrafficSink TrafficLog::sink_for(const std::string& line, const std::string& protocol, bool is_at_master) {
  return [this, name = std::make_shared<const std::string>(line), protocol, is_at_master](const Traffic& traffic) {
    const std::scoped_lock lock{mutex_};
    if (!enabled_) return;
    const Device* device = traffic.device;
    LoggedFrame& slot =
        ring_.size() < kCapacity ? ring_.emplace_back() : ring_[static_cast<std::size_t>(next_ % kCapacity)];
    // In the room of the frame that it replaces.
    const ByteView kept = traffic.bytes.first(std::min(traffic.bytes.size(), kLongestEntry));
    slot.bytes.assign(kept.begin(), kept.end());
    slot = {next_++,
            name,
            traffic.client,
            traffic.heard,
            traffic.at,
            traffic.gap,
            std::move(slot.bytes),
            device != nullptr ? std::optional{device->unit} : std::nullopt,
            device != nullptr ? device->protocol : protocol,
            is_at_master,
            std::string{traffic.departure},
            device != nullptr && device->is_talker() && traffic.heard == Heard::Kind::reply};
    if (is_at_master) slot.unit = unit_addressed_in(slot);
  };
}

void TrafficLog::enable(bool on) {
  const std::scoped_lock lock{mutex_};
  enabled_ = on;
  if (on) ring_.reserve(kCapacity);
}

TrafficLog::Page TrafficLog::page(std::optional<std::uint64_t> first, std::size_t most) const {
  constexpr std::size_t kCopiedAtOnce = 16;
  Page page;
  page.frames.reserve(most);
  // The lock is let go every few frames, so that a line never waits for a whole page to be copied.
  for (bool more = true; more;) {
    const std::scoped_lock lock{mutex_};
    const std::uint64_t oldest = next_ - ring_.size();
    // A number beyond ours is from before a restart.
    if (!first || *first > next_) first = next_ - std::min(most, ring_.size());
    page.lost += oldest - std::min(oldest, *first);
    page.next = std::max(*first, oldest);
    for (std::size_t n = 0; n < kCopiedAtOnce && page.next < next_ && page.frames.size() < most; ++n) {
      page.frames.push_back(ring_[static_cast<std::size_t>(page.next++ % kCapacity)]);
    }
    first = page.next;
    more = page.next < next_ && page.frames.size() < most;
  }
  return page;
}

TrafficLog::Page TrafficLog::around(const std::string& line, Unit unit, std::optional<std::uint64_t> first,
                                    std::size_t most) const {
  constexpr std::size_t kNearest = 2;
  constexpr std::uint64_t kSeenAtOnce = 128;
  std::unique_lock lock{mutex_};
  Page page{.next = next_};
  for (std::uint64_t steps = 0; page.frames.size() < most; ++steps) {
    if (steps % kSeenAtOnce == kSeenAtOnce - 1) {
      lock.unlock();
      lock.lock();
    }
    const std::uint64_t number = first ? *first + steps : page.next - 1 - steps;
    if (number >= page.next || number < next_ - ring_.size()) break;
    const LoggedFrame& frame = ring_[static_cast<std::size_t>(number % kCapacity)];
    if (*frame.line == line && (page.frames.size() < kNearest || frame.unit.value_or(unit) == unit))
      page.frames.push_back(frame);
  }
  if (!first) std::ranges::reverse(page.frames);
  return page;
}

}  // namespace rtugate
