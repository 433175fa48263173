#include "bench/wire_record.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"

namespace rtugate::bench {
namespace {

constexpr Duration kKeptBefore = 2s, kKeptAfter = 200ms;

}  // namespace

simulator::Wiring WireRecord::tap(const std::string& line, simulator::Wiring wiring) {
  wiring.observer = [this, line](const simulator::SeenFrame& frame) {
    note(fmt::format("{} > {}  after {:.2f} ms of silence", line, to_hex(frame.bytes), in_milliseconds(frame.gap)));
  };
  wiring.fault = [this, line, fault = std::move(wiring.fault)](simulator::Reply& reply) {
    if (fault) fault(reply);
    note(fmt::format("{} < {}  due in {:.2f} ms, with pauses of {:.2f} ms", line, to_hex(reply.bytes),
                     in_milliseconds(reply.delay), in_milliseconds(reply.pause)));
  };
  return wiring;
}

void WireRecord::note(std::string text) {
  const std::scoped_lock lock{mutex_};
  entries_.push_back({Clock::now(), std::move(text)});
}

void WireRecord::mark(std::string text) {
  note(std::move(text));
  const std::scoped_lock lock{mutex_};
  marks_.push_back(Clock::now());
}

std::string WireRecord::take_around_marks() {
  const std::scoped_lock lock{mutex_};
  std::string text;
  for (const Entry& entry : entries_) {
    const auto is_near = [&](Time mark) { return entry.at > mark - kKeptBefore && entry.at < mark + kKeptAfter; };
    if (std::ranges::any_of(marks_, is_near))
      text += fmt::format("{:10.6f} {}\n", in_seconds(entry.at - began_), entry.text);
  }
  marks_.clear();
  const Time oldest = Clock::now() - kKeptBefore;
  while (!entries_.empty() && entries_.front().at < oldest) entries_.pop_front();
  return text;
}

}  // namespace rtugate::bench
