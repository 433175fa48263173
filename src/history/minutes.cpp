#include "history/minutes.h"

#include <algorithm>
#include <set>
#include <utility>

#include "drivers/protocols.h"

namespace rtugate {

std::optional<Minute> MinuteMeter::take(const LineSetup& setup, const LineStatus& status, bool is_new, Moment now) {
  Sums totals{now.steady.time_since_epoch(), status.counters.load.total()};
  std::set<std::string> stations;
  for (const DeviceStatus& each : status.devices) {
    if (!stations.insert(station_key(setup.devices[each.device])).second) continue;
    totals.response += each.counters.response_time_sum;
    totals.replies += each.counters.replies;
  }
  const Sums before = std::exchange(seen_, totals);
  if (!is_new) {
    sums_ = {sums_.time + totals.time - before.time, sums_.busy + totals.busy - before.busy,
             sums_.response + totals.response - before.response, sums_.replies + totals.replies - before.replies};
  }
  const std::int64_t minute = now.wall / (1min / 1ms);
  auto ended = minute == minute_ ? std::nullopt : finish();
  minute_ = minute;
  return ended;
}

std::optional<Minute> MinuteMeter::finish() {
  const Sums sums = std::exchange(sums_, {});
  if (sums.time < 1s) return std::nullopt;
  const auto replies = static_cast<std::int64_t>(sums.replies);
  return Minute{.minute = minute_,
                .load = std::min<std::int64_t>(1000 * sums.busy / sums.time, 1000),
                .replies = replies,
                .response_microseconds = sums.response / 1us / std::max<std::int64_t>(replies, 1)};
}

}  // namespace rtugate
