#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "status/json_text.h"
#include "status/snapshot.h"

namespace rtugate {

std::string utc_text(std::chrono::system_clock::time_point at) {
  const auto day = std::chrono::floor<std::chrono::days>(at);
  const std::chrono::year_month_day date{day};
  const std::chrono::hh_mm_ss time{std::chrono::floor<std::chrono::milliseconds>(at - day)};
  return fmt::format("{}-{:02}-{:02}T{:02}:{:02}:{:02}.{:03}Z", static_cast<int>(date.year()),
                     static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()), time.hours().count(),
                     time.minutes().count(), time.seconds().count(), time.subseconds().count());
}

std::string writes_json(const WriteLog& log, std::uint64_t first) {
  using nlohmann::ordered_json;
  // A number beyond ours is from before a restart.
  if (first > log.total()) first = 0;
  // Each is turned into text by itself, since a tree of them all would take a megabyte.
  Strings writes;
  for (const WriteRecord& record : log.records()) {
    if (record.number < first) continue;
    const ordered_json write{
        {"number", record.number},
        {"time", utc_text(record.at)},
        {"client", record.client},
        {"role", record.role ? ordered_json(*record.role) : ordered_json{}},
        {"unit", number(record.unit)},
        {"line", record.line},
        {"target", record.target},
        {"value", record.value},
        {"request", to_hex(record.request, "")},
        {"outcome", kWriteOutcomes.at(static_cast<std::size_t>(record.outcome))},
        {"exception", record.exception ? ordered_json(low_byte(*record.exception)) : ordered_json{}}};
    writes.push_back(json_text(write));
  }
  return fmt::format(R"({{"next":{},"writes":[{}]}})", log.total(), joined(writes, ","));
}

}  // namespace rtugate
