#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <filesystem>

#include "bench/measures.h"
#include "bench/one_line.h"
#include "history/archive.h"

namespace rtugate::bench {
namespace {

constexpr const char* kWithHistory = "history: {file: history.db}\n";

// Beside 256 readers, one client writes and one draws exceptions, so that there is always news.
std::pair<double, double> use_and_memory(const std::string& more) {
  Cabinet cabinet;
  cabinet.start(plug_eight_lines(cabinet) + more);
  std::vector<Poller> pollers = crowd_of(254);
  pollers.push_back({.reads = {{32, {Table::holding, 900, 1}}}, .rest = 100ms, .writes = true});
  pollers.push_back({.reads = {{31, {Table::holding, 5000, 1}}}, .rest = 100ms});
  poll(cabinet.port(), pollers, 10s);
  return {100 * line_use(cabinet.frames("0"), 115200), usage_of(cabinet.program().pid()).peak_mib};
}

std::string cost_of_history(const std::string& /*mbusd*/) {
  std::array<Turns, 2> uses;
  std::array<Turns, 2> memories;
  for (std::size_t turn = 0; turn < std::size_t{2} * kTurns; ++turn) {
    const auto [use, memory] = use_and_memory(turn % 2 == 0 ? "" : kWithHistory);
    uses.at(turn % 2).push_back(use);
    memories.at(turn % 2).push_back(memory);
  }
  return fmt::format("line use in %: {} with it, {} without; peak MiB: {} with it, {} without", spread(uses[1], 2),
                     spread(uses[0], 2), spread(memories[1], 1), spread(memories[0], 1));
}

double bytes_written_by(pid_t process) {
  const std::string io = read_file(fmt::format("/proc/{}/io", process));
  return std::stod(io.substr(io.find("\nwrite_bytes:") + std::strlen("\nwrite_bytes:")));
}

// In its first ten minutes the repeated write is still news.
std::string quiet_day(const std::string& /*mbusd*/) {
  constexpr Duration kTime = 20min;
  Cabinet cabinet;
  cabinet.start(plug_eight_lines(cabinet) + kWithHistory);
  std::vector<Poller> pollers = pollers_of(units_up_to(32));
  pollers.push_back({.reads = {{32, {Table::holding, 900, 1}}}, .writes = true});
  for (Poller& poller : pollers) poller.rest = 1s;
  poll(cabinet.port(), pollers, 11min);
  const double before = bytes_written_by(cabinet.program().pid());
  poll(cabinet.port(), pollers, kTime);
  const double bytes = bytes_written_by(cabinet.program().pid()) - before;
  return fmt::format("{:.0f} KiB in {} min, which is {:.1f} MiB a day", bytes / 1024, kTime / 1min,
                     bytes / kMebibyte * (24h / kTime));
}

void fill_with_90_days(const HistorySettings& settings) {
  constexpr std::int64_t kMinutesInADay = 1440;
  const std::int64_t end = wall_time_now() / (1min / 1ms);
  const std::string frames = R"([{"meaning":")" + std::string(3000, 'x') + "\"}]";
  Archive archive;
  for (std::int64_t day = end - 90 * kMinutesInADay; day < end; day += kMinutesInADay) {
    std::vector<Event> events;
    std::vector<Minute> minutes;
    for (std::int64_t minute = day; minute < day + kMinutesInADay; ++minute) {
      const WallTime time = minute * (1min / 1ms);
      const bool is_fault = minute % 15 == 0;
      events.push_back({.id = time * kIdsInAMillisecond,
                        .began = time,
                        .ended = time,
                        .kind = is_fault ? "fault" : "write",
                        .unit = static_cast<int>(minute % 32),
                        .text = std::string(80, 'x'),
                        .frames = is_fault ? frames : ""});
      for (int line = 0; line < 8; ++line) minutes.push_back({minute, std::to_string(line), 500, 1000, 10'000});
    }
    if (const auto failure = archive.save(settings, events, minutes)) throw std::runtime_error(failure->message);
  }
  while (*archive.tidy(settings, wall_time_now())) {
  }
}

std::string listing_time(const std::string& /*mbusd*/) {
  const TemporaryFolder folder;
  const HistorySettings settings{folder.path() + "/history.db"};
  fill_with_90_days(settings);
  Turns times;
  std::size_t events = 0;
  for (int turn = 0; turn < kTurns; ++turn) {
    const Time began = Clock::now();
    events =
        split(run(rtugate_with({"history", "--file", settings.file, "--since", "24h", "--json"})).output, '\n').size() -
        3;
    times.push_back(in_milliseconds(Clock::now() - began));
  }
  return fmt::format("{} ms for {} events, from a file of {:.0f} MiB", spread(times, 0), events,
                     static_cast<double>(std::filesystem::file_size(settings.file)) / kMebibyte);
}

}  // namespace

std::vector<Measure> history_measures() {
  return {{"history-cost", cost_of_history}, {"history-list", listing_time}, {"history-day", quiet_day, false, true}};
}

}  // namespace rtugate::bench
