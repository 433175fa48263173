#include "cli/support/probing.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <csignal>
#include <set>
#include <thread>
#include <utility>

#include "base/text.h"

namespace rtugate {
namespace {

std::atomic<bool> scan_is_cut_short = false;

}  // namespace

ScanProgress::ScanProgress(std::size_t steps) : steps_(steps), is_terminal_(::isatty(STDERR_FILENO) != 0) {
  scan_is_cut_short = false;
  std::signal(SIGINT, [](int) { scan_is_cut_short = true; });
}

ScanProgress::~ScanProgress() {
  if (is_terminal_) std::fputs("\r\x1B[K", stderr);
}

bool ScanProgress::reach(std::size_t done, const std::string& doing) {
  done_ = std::min(done, steps_ - 1);
  const Time now = Clock::now();
  if (now - shown_ >= (is_terminal_ ? 100ms : 5s)) {
    // The first line cannot tell the time left, so the second follows at once.
    shown_ = std::exchange(has_shown_any_, true) ? now : kLongAgo;
    const auto seconds = static_cast<int>(in_seconds(now - began_) * static_cast<double>(steps_ - done_) /
                                          static_cast<double>(std::max<std::size_t>(done_, 1)));
    const std::string left = done_ == 0 ? "" : fmt::format(", {}:{:02} left", seconds / 60, seconds % 60);
    fmt::print(stderr, "{}{} of {}{}: {}{}", is_terminal_ ? "\r\x1B[K" : "", done_ + 1, steps_, left, doing,
               is_terminal_ ? "" : "\n");
  }
  ++done_;
  return !scan_is_cut_short;
}

void ScanProgress::announce(const std::string& text) const {
  fmt::print(stderr, "{}{}\n", is_terminal_ ? "\r\x1B[K" : "", text);
}

bool ScanProgress::is_cut_short() { return scan_is_cut_short; }

Result<std::vector<int>> parse_addresses(const std::string& text, int most) {
  std::set<int> addresses;
  for (const std::string& part : split(text, ',')) {
    const Strings ends = split(part, '-');
    const std::int64_t first = parse_integer(ends.front()).value_or(-1);
    const std::int64_t last = parse_integer(ends.back()).value_or(-1);
    if (ends.size() > 2 || first < 0 || last < first || last > most)
      return Failure{fmt::format("--addresses takes numbers and ranges from 0 to {}, as in 1-31,247", most)};
    for (auto address = static_cast<int>(first); address <= last; ++address) addresses.insert(address);
  }
  return std::vector<int>{addresses.begin(), addresses.end()};
}

Result<ModbusClient> connect_for_scan(const Endpoint& gateway, const ScanProgress& progress) {
  if (auto client = ModbusClient::connect(gateway, kGatewayPatience); !client || client->greet_as_scan()) return client;
  progress.announce(
      "this gateway is older or of another make, so units that it holds to be offline may not have been asked");
  return ModbusClient::connect(gateway, kGatewayPatience);
}

Result<Words> read_when_free(ModbusClient& client, Unit unit, const Range& range) {
  constexpr int kTriesWhileBusy = 4;
  for (int tries = 1;; ++tries) {
    auto words = client.read(unit, range);
    if (words || client.exception() != Exception::busy || tries == kTriesWhileBusy || scan_is_cut_short) return words;
    std::this_thread::sleep_for(200ms);
  }
}

}  // namespace rtugate
