#include "history/journal.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/ip.h"

namespace rtugate {
namespace {

constexpr int kEventBurst = 50;
constexpr Duration kEventInterval = 1min;
// After such a pause, the same thing again is a new event.
constexpr Duration kRepeatWindow = 10min;
constexpr std::size_t kMostKeysOfAHost = 100;
constexpr std::size_t kMostKeys = 1000;

// A client that connects anew for each write has another port each time.
std::string without_port(const std::string& client) {
  const auto endpoint = parse_endpoint(client, {});
  return endpoint && endpoint->port != 0 && client.find(':') != std::string::npos ? to_string(endpoint->address)
                                                                                  : client;
}

}  // namespace

bool Journal::add(const std::string& key, Event event, Joins joins, Moment at) {
  const auto [place, is_first] = entries_.try_emplace(key, Entry{.first = at.steady});
  Entry& entry = place->second;
  Event& latest = entry.event;
  const bool is_recent = !is_first && (!latest.is_over || at.steady < entry.last + kRepeatWindow);
  const bool is_repeat =
      is_recent && (joins == Joins::always || (joins == Joins::if_same_text && event.text == latest.text));
  entry.last = at.steady;
  if (is_repeat || entry.recovered > at.steady + kEventInterval * (kEventBurst - 1)) {
    const bool is_as_before = at.steady > entry.first + kRepeatWindow && event.cause == latest.cause;
    entry.change = std::max(entry.change, is_as_before ? Change::growth : Change::news);
    latest.ended = latest.began + (at.steady - entry.began) / 1ms;
    latest.count += event.count;
    latest.merged += is_repeat ? 0 : 1;
    latest.is_over = event.is_over;
    latest.unit = event.unit == latest.unit ? event.unit : std::nullopt;
    latest.cause = std::move(event.cause);
    latest.text = std::move(event.text);
    return false;
  }
  if (!is_first && entry.change != Change::none) replaced_.push_back(std::move(latest));
  latest = std::move(event);
  latest.id = at.wall * kIdsInAMillisecond + serial_++ % kIdsInAMillisecond;
  latest.began = latest.ended = at.wall;
  entry.began = at.steady;
  entry.recovered = std::max(entry.recovered, at.steady) + kEventInterval;
  entry.change = Change::news;
  return true;
}

void Journal::add_write(const WriteRecord& record, Moment at) {
  WriteRecord shown = record;
  shown.client = without_port(record.client);
  const bool is_refused = record.outcome == WriteOutcome::refused;
  const bool has_no_effect = is_refused || record.outcome == WriteOutcome::not_sent;
  const char* const family = has_no_effect ? "unsent" : "write";
  const std::string host = fmt::format("{} {} ", family, shown.client);
  std::string key =
      host + fmt::format("{} {} {}", number(record.unit), record.line, has_no_effect ? "" : record.target);
  const Joins joins = has_no_effect ? Joins::always : Joins::if_same_text;
  if (!entries_.contains(key) && keys_starting_with(host) >= kMostKeysOfAHost) key = host;
  if (!entries_.contains(key) && entries_.size() >= kMostKeys && keys_starting_with(family) >= kMostKeys / 2)
    key = family;
  add(key,
      {.kind = "write",
       .unit = number(record.unit),
       .line = record.line,
       .cause = kWriteOutcomes.at(static_cast<std::size_t>(record.outcome)),
       .text = to_string(shown)},
      joins, at);
}

std::size_t Journal::keys_starting_with(const std::string& start) const {
  return static_cast<std::size_t>(std::distance(entries_.lower_bound(start), entries_.lower_bound(start + '\x7F')));
}

void Journal::end(const std::string& key) {
  const auto found = entries_.find(key);
  if (found == entries_.end()) return;
  Entry& entry = found->second;
  entry.event.is_over = true;
  entry.change = std::max(
      entry.change, entry.event.merged > 1 && entry.last > entry.first + kRepeatWindow ? Change::growth : Change::news);
}

void Journal::attach(const std::string& key, std::string frames) {
  const auto found = entries_.find(key);
  if (found == entries_.end()) return;
  found->second.event.frames = std::move(frames);
  found->second.change = Change::news;
}

std::vector<Event> Journal::take_news(Time now, bool with_growth) {
  std::vector<Event> news = std::exchange(replaced_, {});
  for (auto& [key, entry] : entries_) {
    if (entry.change < (with_growth ? Change::growth : Change::news)) continue;
    entry.change = Change::none;
    news.push_back(entry.event);
    entry.event.frames = {};
  }
  std::erase_if(entries_, [&](const auto& each) {
    const Entry& entry = each.second;
    return entry.change == Change::none && entry.event.is_over &&
           now >= std::max(entry.last + kRepeatWindow, entry.recovered);
  });
  return news;
}

}  // namespace rtugate
