#include "routing/watchdogs/safe_values.h"

#include <fmt/core.h>

#include <algorithm>

#include "profile/point_text.h"
#include "routing/write_description.h"

namespace rtugate {
namespace {

constexpr Duration kSafeValueRetry = 1s;
// Each frame would feed the watchdog of a device that is cut off.
constexpr int kMostWritesWhileCutOff = 3;

std::pair<const Point&, const Point&> point_and_power(const SafeValues::Wanted& wanted) {
  const Profile& profile = *wanted.device.device().profile;
  const Point& point = *profile.point(wanted.value.point);
  return {point, *profile.point(point.power_point())};
}

}  // namespace

void SafeValues::want(std::vector<Wanted> wanted, Time now) {
  std::vector<Entry> old = std::exchange(entries_, {});
  for (Wanted& each : wanted) {
    const auto same = std::ranges::find_if(old, [&](const Entry& entry) {
      return entry.wanted.trip == each.trip && entry.wanted.value == each.value &&
             entry.wanted.device.is_like(each.device);
    });
    entries_.push_back(same == old.end() ? Entry{.due = now, .words = each.value.words} : std::move(*same));
    entries_.back().wanted = std::move(each);
    if (same != old.end()) old.erase(same);
  }
  for (const Entry& gone : old) {
    if (gone.open && open_.at(*gone.open).part.device.line->withdraw(kClient, *gone.open, true))
      open_.erase(*gone.open);
  }
}

bool SafeValues::is_held_up(const Entry& entry) const {
  if (entry.is_confirmed || entry.open) return true;
  if (entry.wanted.is_cut_off && entry.writes_sent >= kMostWritesWhileCutOff) return true;
  return std::ranges::any_of(
      open_, [&](const auto& other) { return other.second.part.device.shares_station(entry.wanted.device); });
}

Answers SafeValues::start(Time now, Duration max_wait) {
  std::vector<Entry*> due;
  for (Entry& entry : entries_) {
    if (entry.due <= now && !entry.is_confirmed) due.push_back(&entry);
  }
  std::ranges::stable_sort(due, {}, &Entry::due);
  Answers answers;
  for (Entry* entry : due) {
    if (is_held_up(*entry)) continue;
    const Wanted& wanted = entry->wanted;
    const Pdu pdu = entry->words.empty() ? read_request(point_and_power(wanted).second.range())
                                         : write_request({wanted.value.place, entry->words}, false);
    entry->open = Ticket{++tickets_};
    open_[*entry->open] = {{wanted.device, pdu}, wanted.owner};
    std::ranges::move(wanted.device.line->submit({.client = kClient,
                                                  .ticket = *entry->open,
                                                  .priority = Priority::high,
                                                  .client_name = wanted.owner,
                                                  .device = wanted.device.index,
                                                  .pdu = pdu,
                                                  .max_age = 0ms,
                                                  .start_by = now + max_wait,
                                                  .is_safe_value = true}),
                      std::back_inserter(answers));
  }
  return answers;
}

Time SafeValues::next_due() const {
  Time due = kNever;
  for (const Entry& entry : entries_) {
    if (entry.due < due && !is_held_up(entry)) due = entry.due;
  }
  return due;
}

Part SafeValues::take(const Answer& answer, Time now) {
  Try tried = std::move(open_.extract(answer.ticket).mapped());
  const bool is_write = changes_state(tried.part.pdu);
  const auto entry = std::ranges::find(entries_, std::optional{answer.ticket}, &Entry::open);
  if (entry != entries_.end()) {
    entry->open.reset();
    is_write ? take_write(*entry, tried, answer, now) : take_decimals(*entry, answer.pdu, now);
  } else if (is_write && answer.was_sent) {
    record(tried, answer);
  }
  return std::move(tried.part);
}

void SafeValues::take_decimals(Entry& entry, const Pdu& answer, Time now) {
  const auto [point, power] = point_and_power(entry.wanted);
  const auto held = parse_read_answer(power.range(), answer);
  const auto divisor = held ? point.divisor(power, *held) : std::nullopt;
  if (!divisor) return fail(entry, "its decimal point cannot be read", now);
  const auto words = words_for_point(point, entry.wanted.value.text, *divisor);
  if (!words) return fail(entry, words.error(), now);
  entry.words = *words;
}

void SafeValues::take_write(Entry& entry, const Try& tried, const Answer& answer, Time now) {
  entry.is_confirmed = !is_exception(answer.pdu);
  entry.writes_sent += answer.was_sent ? 1 : 0;
  // One that fails every second all night would push every other write out of the log.
  if (entry.is_confirmed || !entry.has_failed) record(tried, answer);
  if (!entry.is_confirmed) fail(entry, exception_text(exception_in(answer.pdu)), now);
}

void SafeValues::fail(Entry& entry, const std::string& reason, Time now) {
  const Wanted& wanted = entry.wanted;
  entry.due = now + kSafeValueRetry;
  entry.words = wanted.value.words;
  if (std::exchange(entry.has_failed, true)) return;
  tell_({Notice::Level::error, fmt::format("{}: {} has not taken its safe value for {}: {}", *wanted.owner,
                                           wanted.device.device().label(), to_string(wanted.value.place), reason)});
}

void SafeValues::record(const Try& tried, const Answer& answer) {
  log_.add(record_of({.name = tried.owner}, tried.part.device.device().unit, tried.part.pdu, {{tried.part}}),
           outcome_of(answer, false), answer.pdu);
}

std::size_t SafeValues::unconfirmed(std::uint64_t trip) const {
  const auto is_left = [&](const Entry& entry) { return entry.wanted.trip == trip && !entry.is_confirmed; };
  return static_cast<std::size_t>(std::ranges::count_if(entries_, is_left));
}

}  // namespace rtugate
