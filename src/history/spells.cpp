#include "history/spells.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <utility>

#include "drivers/protocols.h"

namespace rtugate {
namespace {

constexpr Duration kSpellEndsAfter = 2s;

// The status's own diagnosis is of the latest exchanges, which may belong to an earlier spell or hide a short one.
Diagnosis diagnose_spell(const Device& device, DeviceStatus status, const LineStatus& line, std::uint64_t exchanges,
                         Time now) {
  if (!device.is_talker() && !device.is_overheard) {
    std::vector<Outcome>& outcomes = status.counters.outcomes;
    outcomes.erase(outcomes.begin(),
                   outcomes.end() - static_cast<std::ptrdiff_t>(std::min<std::uint64_t>(exchanges, outcomes.size())));
    const auto has_failed = [](Outcome outcome) { return outcome != Outcome::replied; };
    outcomes.erase(std::find_if(outcomes.rbegin(), outcomes.rend(), has_failed).base(), outcomes.end());
    outcomes.erase(outcomes.begin(), std::ranges::find_if(outcomes, has_failed));
    if (outcomes.empty()) outcomes = {Outcome::silent};
    if (std::ranges::all_of(outcomes, has_failed)) status.state = DeviceState::offline;
  }
  status.is_cut_off = false;
  const Diagnosis found = diagnose(device, status, line, now);
  return found.cause.empty() ? Diagnosis{"no-reply", "There was no value to give."} : found;
}

}  // namespace

bool Spell::failed(Event event, Moment at) {
  advance(at.steady);
  event.is_over = has_gone_well_ = false;
  last_failure_ = at.steady;
  return journal_.add(key_, std::move(event),
                      std::exchange(is_open_, true) ? Journal::Joins::always : Journal::Joins::never, at);
}

void Spell::advance(Time now) {
  if (!is_open_ || !has_gone_well_ || now < last_failure_ + kSpellEndsAfter) return;
  is_open_ = false;
  journal_.end(key_);
}

void Spell::follow(const std::string& line, const Diagnosis& diagnosis, Moment now, std::int64_t count) {
  if (diagnosis.cause.empty()) {
    went_well();
  } else {
    failed({.kind = "port", .line = line, .cause = diagnosis.cause, .text = diagnosis.text, .count = count}, now);
  }
  advance(now.steady);
}

std::vector<LineSpells::Begun> LineSpells::take(const LineSetup& setup, const LineStatus& status, bool is_new,
                                                Moment now) {
  if (is_new) {
    port_losses_ = status.counters.port_losses;
    busy_refusals_ = status.counters.busy_refusals;
    for (auto& [station, watch] : watches_) {
      watch.seen = {};
      watch.exchanges_before = 0;
    }
  }
  take_port(status, now);
  std::vector<Begun> begun;
  std::set<const Watch*> done;
  for (const DeviceStatus& each : status.devices) {
    const Device& device = setup.devices[each.device];
    const std::string station = station_key(device);
    auto found = watches_.find(station);
    if (found == watches_.end()) {
      const std::string key = fmt::format("fault {} {}", line_, station);
      found = watches_.emplace(station, Watch{{journal_, key}, {journal_, key + " exceptions"}}).first;
    }
    Watch& watch = found->second;
    if (!done.insert(&watch).second) continue;
    const DeviceCounters& counters = each.counters;
    if (!is_new && take_failures(watch, device, each, status, now))
      begun.push_back({watch.failures.key(), device.unit});
    if (!is_new && take_exceptions(watch, device, counters, now))
      begun.push_back({watch.exceptions.key(), device.unit});
    watch.seen = {counters.failures, counters.exceptions, counters.replies, counters.timeouts, counters.late};
  }
  return begun;
}

bool LineSpells::take_failures(Watch& watch, const Device& device, const DeviceStatus& status, const LineStatus& line,
                               Moment now) {
  const DeviceCounters& counters = status.counters;
  Spell& spell = watch.failures;
  const std::uint64_t failed = counters.failures - watch.seen.failures;
  // Nobody need ask these for their silence to show.
  const bool is_mute =
      (device.is_talker() || device.is_overheard) && line.port_open && status.state == DeviceState::offline;
  // That a reply was late shows only after its request has failed.
  const bool is_explained = spell.is_open() && counters.late > watch.seen.late;
  const Time at = is_mute ? now.steady : failed > 0 ? counters.last_failure : spell.last_failure();
  bool has_begun = false;
  if (counters.last_reply > spell.last_failure()) spell.went_well();
  if (failed > 0 || is_mute || is_explained) {
    spell.advance(at);
    if (!spell.is_open()) watch.exchanges_before = watch.seen.replies + watch.seen.timeouts;
    const Diagnosis why =
        diagnose_spell(device, status, line, counters.replies + counters.timeouts - watch.exchanges_before, now.steady);
    has_begun = spell.failed({.kind = "fault",
                              .unit = number(device.unit),
                              .line = line_,
                              .cause = why.cause,
                              .text = device.label() + ": " + why.text,
                              .count = static_cast<std::int64_t>(failed)},
                             now.at(at));
    if (counters.last_reply > at) spell.went_well();
  }
  spell.advance(now.steady);
  return has_begun;
}

bool LineSpells::take_exceptions(Watch& watch, const Device& device, const DeviceCounters& counters, Moment now) {
  Spell& spell = watch.exceptions;
  const std::uint64_t refused = counters.exceptions - watch.seen.exceptions;
  bool has_begun = false;
  if (counters.replies - watch.seen.replies > refused) spell.went_well();
  if (refused > 0) {
    has_begun = spell.failed({.kind = "fault",
                              .unit = number(device.unit),
                              .line = line_,
                              .cause = "exception",
                              .text = fmt::format("{}: Exception {:02X}: {}.", device.label(),
                                                  low_byte(counters.exception), exception_text(counters.exception)),
                              .count = static_cast<std::int64_t>(refused)},
                             now.at(counters.last_exception));
    if (counters.last_reply > counters.last_exception) spell.went_well();
  }
  spell.advance(now.steady);
  return has_begun;
}

void LineSpells::take_port(const LineStatus& status, Moment now) {
  const bool is_opening = !status.port_open && status.port_error.empty();
  Diagnosis diagnosis = is_opening ? Diagnosis{} : diagnose(status, now.steady);
  if (std::exchange(port_losses_, status.counters.port_losses) < status.counters.port_losses && diagnosis.cause.empty())
    diagnosis = {"no-port", "The port or the connection was lost for a moment."};
  port_.follow(line_, diagnosis, now);
  const std::uint64_t refused =
      status.counters.busy_refusals - std::exchange(busy_refusals_, status.counters.busy_refusals);
  busy_.follow(
      line_,
      refused > 0 ? Diagnosis{"busy", "Requests got exception 06, since they could not start in time."} : Diagnosis{},
      now, static_cast<std::int64_t>(refused));
}

}  // namespace rtugate
