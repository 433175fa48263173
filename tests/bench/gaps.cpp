#include "bench/gaps.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/timing.h"

namespace rtugate::bench {
namespace {

SerialSettings in_8n2(int baud) { return {baud, {8, Parity::none, 2}}; }

double silent_seconds(int baud) { return in_seconds(resolve({}, in_8n2(baud)).frame_gap); }

std::vector<double> extra_seconds(const std::vector<simulator::SeenFrame>& frames, int baud) {
  std::vector<double> extras;
  extras.reserve(frames.size());
  const double silence = silent_seconds(baud);
  for (const simulator::SeenFrame& frame : frames) extras.push_back(in_seconds(frame.gap) - silence);
  return extras;
}

}  // namespace

double line_use(const std::vector<simulator::SeenFrame>& frames, int baud) {
  const double limit = in_seconds(in_8n2(baud).wire_time(8 + 25)) + 2 * silent_seconds(baud);
  return limit / (limit + percentile(extra_seconds(frames, baud), 0.5));
}

void Gaps::add_turn(const std::vector<simulator::SeenFrame>& frames) {
  const std::vector<double> extras = extra_seconds(frames, baud_);
  uses_.push_back(100 * line_use(frames, baud_));
  late_microseconds_.push_back(1e6 * percentile(extras, 0.9));
  count_ += extras.size();
  too_short_ += static_cast<std::size_t>(std::ranges::count_if(extras, [](double extra) { return extra < 0; }));
}

std::string Gaps::text() const {
  return fmt::format("{}% of the wire's limit; nine gaps in ten at most {} us too long; {} of {} too short",
                     spread(uses_, 1), spread(late_microseconds_, 0), too_short_, count_);
}

}  // namespace rtugate::bench
