#include "config/polling_reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <deque>

#include "config/constant_reader.h"
#include "config/references.h"
#include "drivers/protocols.h"
#include "polling/poll_plan.h"
#include "profile/flags.h"
#include "profile/reading/common_keys.h"

namespace rtugate {
namespace {

constexpr int kPeriodsUntilStale = 3;

struct Selection {
  Range range;
  const Point* point = nullptr;
};

Duration read_period(const Value& value) {
  const auto period = value.duration();
  if (period && *period < 1ms) value.reject("write a period of at least 1ms");
  return std::max<Duration>(period.value_or(1s), 1ms);
}

Duration settle_max_age(const Value& value, Duration period, const Device& device) {
  const Duration usual = period * kPeriodsUntilStale;
  const Duration own = device.timing.max_age;
  // A stream's frame can be as old as its own limit before it is even polled.
  const Duration inherited = device.is_talker() ? std::max(usual, own) : own;
  const Duration max_age = value.duration().value_or(own > 0ms ? inherited : usual);
  if (max_age <= period && !device.is_overheard) {
    value.warn(fmt::format(
        "with a \"max_age\" of {}, a value polled every {} is stale part of the time; raise it, or poll more often",
        to_string(max_age), to_string(period)));
  }
  return max_age;
}

// What the device is asked for: `point`, or `table`, `address` and `count`. With no device, only the keys are read.
std::optional<Selection> read_selection(Section& keys, const Device* device) {
  Selection selection;
  if (const Value point = keys["point"]) {
    for (const char* key : {"table", "address", "count"}) keys[key].forbid("cannot stand beside \"point\"");
    selection.point = device != nullptr ? find_point(point, *device) : nullptr;
    if (selection.point == nullptr) return std::nullopt;
    if (!selection.point->readable && device->protocol != "text")
      point.warn("that point is write-only, so what is read from it means nothing; write it at the device's own unit");
    selection.range = selection.point->range();
  } else {
    const auto first =
        keys.require("address", "\"address: 0\" with \"table\" and \"count\", or a \"point\"").integer(0, UINT16_MAX);
    selection.range = {
        read_table(keys["table"]).value_or(Table::holding), first.value_or(0),
        keys["count"].integer(1, std::min(kBlockStatusAt, UINT16_MAX + 1 - first.value_or(0))).value_or(1)};
    if (!first || device == nullptr) return std::nullopt;
  }
  const auto driver = make_driver(*device);
  for (const Range& piece : frames_for(selection.range)) {
    const Plan plan = driver->plan(read_request(piece));
    const Pdu refusal = plan.exchanges.empty() ? plan.answer(0) : Pdu{0};
    if (!is_exception(refusal) || exception_in(refusal) == Exception::no_reply) continue;
    keys.whole().error(fmt::format("{} cannot be asked for {} {} to {}; \"rtugate map\" shows what it has",
                                   device->label(), to_string(piece.table), piece.first, piece.end() - 1));
    return std::nullopt;
  }
  return selection;
}

std::optional<DeviceRef> read_source(Section& keys, const Config& config, const std::bitset<256>& in_memory) {
  const Value value = keys.require("unit", "\"unit:\" with the number of the device to poll, or a constant \"value\"");
  const auto unit = value.integer(0, 255);
  const Value line = keys["line"];
  return unit ? find_device(*unit, value, line, config, in_memory) : std::nullopt;
}

// A float, or anything with a scale, shows the value. An integer without one shows the instrument's own count.
void settle_conversion(Section& keys, const Profile& profile, Block& block) {
  const Point& point = *block.point;
  const Encoding& own = point.encoding;
  Encoding shown{.type = own.type, .order = own.order, .length = own.length};
  if (keys["type"] && own.type != PointType::string) shown.order = WordOrder::abcd;
  read_encoding(keys, shown);
  if ((shown.type == PointType::string) != (own.type == PointType::string))
    return keys["type"].reject("a string cannot become a number, nor a number a string");
  const bool shows_value =
      keys["scale"] || keys["offset"] || (keys["type"] && (is_float(shown.type) || is_float(own.type)));
  if (!shows_value) {
    shown.scale = own.scale;
    shown.offset = own.offset;
  } else if (!point.real.empty()) {
    block.point = profile.point(point.real);
    block.range = block.point->range();
  } else {
    block.power = profile.point(point.power_point());
  }
  if (shows_value || shown != own) block.conversion = shown;
  block.place = {shown.type == PointType::bit ? Table::coil : Table::holding, block.place.first, shown.size()};
}

PointType marker_type(const Encoding& shown, bool is_negative) {
  if (is_float(shown.type) || (is_bcd(shown.type) && !is_negative)) return shown.type;
  if (shown.is_64_bit()) return is_negative ? PointType::int64 : PointType::uint64;
  if (shown.type != PointType::string && shown.size() == 2) return is_negative ? PointType::int32 : PointType::uint32;
  return is_negative ? PointType::int16 : PointType::uint16;
}

void settle_on_stale(const Value& value, Block& block) {
  const auto written = value.text();
  const std::string word = lower_case(trimmed(written.value_or("exception")));
  if (word == "hold") block.on_stale = OnStale::hold;
  if (word == "hold" || word == "exception") return;
  const auto marker = Number::parse(word);
  if (!marker) return value.reject("write exception, hold, or the number to show");
  block.on_stale = OnStale::marker;
  Encoding shown = block.conversion.value_or(block.point != nullptr ? block.point->encoding : Encoding{});
  shown.type = marker_type(shown, *marker < 0);
  if (is_bcd(shown.type) && word.starts_with("0x"))
    shown.type = shown.size() == 1 ? PointType::uint16 : PointType::uint32;
  const auto words = holds_bits(block.place.table) ? Words{static_cast<std::uint16_t>(*marker != 0)}
                                                   : encode_number({shown.type, shown.order}, *marker);
  if (words && (is_float(shown.type) || marker->is_whole())) {
    block.marker = *words;
  } else {
    value.reject(
        fmt::format("that does not fit the block at {}; choose another, or give the block its own \"on_stale\"",
                    block.place.first));
  }
}

bool read_polled(Section& keys, const Value& unit_on_stale, const Config& config, const std::bitset<256>& in_memory,
                 Block& block) {
  block.writable = keys["writable"].flag().value_or(false);
  for (const char* key : {"type", "word_order", "scale", "offset", "max_age", "on_stale"}) keys[key];
  const auto source = read_source(keys, config, in_memory);
  const bool is_overheard = source && config.device(*source).is_overheard;
  block.period = read_period(is_overheard ? keys["poll"] : keys.require("poll", "\"poll: 500ms\""));
  if (is_overheard && block.writable) keys["writable"].forbid("would send, and that unit's line has \"listen_only\"");
  const auto selection = read_selection(keys, source ? &config.device(*source) : nullptr);
  if (!selection) return false;

  const Device& device = config.device(*source);
  block.source = *source;
  block.range = selection->range;
  block.point = selection->point;
  block.place = {holds_bits(block.range.table) ? Table::coil : Table::holding, block.place.first, block.range.count};
  block.max_age = settle_max_age(keys["max_age"], block.period, device);
  const DevicePoll poll{block.source, block.range, block.period, block.max_age, false, true};
  if (block.point != nullptr) {
    if (block.name.empty()) block.name = device.short_name() + "_" + block.point->name;
    settle_conversion(keys, *device.profile, block);
    block.polls = polls_for_point(poll, device, *block.point, block.power);
  } else {
    block.polls = {poll};
    for (const char* key : {"type", "word_order", "scale", "offset"})
      keys[key].forbid("converts a \"point\", and a plain range is copied as it is");
  }
  settle_on_stale(keys["on_stale"] ? keys["on_stale"] : unit_on_stale, block);
  if (block.writable &&
      (device.is_talker() || !(block.point != nullptr ? block.point->writable : is_writable(block.range.table)))) {
    keys["writable"].forbid("needs a source that can be written");
  }
  return true;
}

std::optional<Block> read_block(const Value& entry, const Value& unit_on_stale, const Config& config,
                                const std::bitset<256>& in_memory) {
  Section keys{entry, "this block"};
  Block block;
  block.name = read_name(keys["name"]).value_or("");
  const auto at = keys.require("at", "\"at: 0\", its address in the virtual unit").integer(0, kBlockStatusAt - 1);
  block.place.first = at.value_or(0);
  const bool is_whole =
      keys["value"] ? read_constant(keys, block) : read_polled(keys, unit_on_stale, config, in_memory, block);
  if (!is_whole || !at) return std::nullopt;
  if (block.place.end() > kBlockStatusAt)
    keys["at"].reject("the block must end below 60000, where the quality bits and ages begin");
  return block;
}

void check_block_overlaps(const std::vector<Block>& blocks, const std::vector<Value>& entries) {
  std::map<std::pair<Table, int>, std::size_t> placed;
  for (std::size_t n = 0; n < blocks.size(); ++n) {
    const Range& place = blocks[n].place;
    const auto after = placed.lower_bound({place.table, place.end()});
    const std::size_t other = after == placed.begin() ? n : std::prev(after)->second;
    if (other == n || !blocks[other].place.overlaps(place)) {
      placed[{place.table, place.first}] = n;
      continue;
    }
    entries[n].error(fmt::format("this block, at {} to {}, overlaps the one on line {}, at {} to {}; change \"at\"",
                                 place.first, place.end() - 1, entries[other].mark().line, blocks[other].place.first,
                                 blocks[other].place.end() - 1));
  }
}

void read_blocks(Section& keys, VirtualUnit& unit, const Config& config, const std::bitset<256>& in_memory) {
  const Value on_stale = keys["on_stale"];
  const Value blocks = keys.require("blocks", "\"blocks:\", with what to poll and where to put it");
  const std::vector<Value> entries = blocks.list();
  if (entries.size() > kMostBlocks) return blocks.error("more than 5000 blocks; move some to another virtual unit");
  if (blocks.is_list() && entries.empty())
    return blocks.error("\"blocks\" is empty; add one, or remove the virtual unit");
  std::vector<Value> kept;
  unit.blocks.reserve(entries.size());
  for (const Value& entry : entries) {
    auto block = read_block(entry, on_stale, config, in_memory);
    if (!block) continue;
    unit.blocks.push_back(std::move(*block));
    kept.push_back(entry);
  }
  check_block_overlaps(unit.blocks, kept);
}

}  // namespace

std::vector<DevicePoll> read_device_polls(const Value& value, const Value& merge, DeviceRef ref, const Device& device) {
  const bool merges = merge.flag().value_or(false);
  if (merges && (!value || value.is_list() || value.is_map()))
    merge.reject("that merges what clients read, and needs a period, as in \"poll: 1s\"");
  if (merges && (!device.timing.strict || !device.timing.share_reads))
    merge.reject(
        "that needs a device with ordinary reads; it cannot stand beside \"strict: false\" or \"share_reads: false\"");
  std::vector<DevicePoll> polls;
  if (device.is_talker()) value.forbid("is not needed for a stream, which is in memory anyway");
  for (const Value& entry : value.list()) {
    if (!value.is_list() && !value.is_map()) {
      const Duration period = read_period(entry);
      return {{ref, std::nullopt, period, settle_max_age(entry.absent("max_age"), period, device), merges}};
    }
    Section keys{entry, "this polled range"};
    const Duration period = read_period(keys.require("poll", "\"poll: 500ms\""));
    const Duration max_age = settle_max_age(keys["max_age"], period, device);
    const auto selection = read_selection(keys, &device);
    if (!selection) continue;
    polls.push_back({ref, selection->range, period, max_age});
    // Or the status page could not show the point.
    if (selection->point != nullptr && !companions_of(*selection->point, *device.profile).empty()) {
      std::ranges::copy(polls_for_point({ref, {}, period, max_age, false, true}, device, *selection->point,
                                        exponent_of(*selection->point, *device.profile)),
                        std::back_inserter(polls));
    }
  }
  return polls;
}

void read_memory_units(Section& top, UnitClaims& claims, Config& config) {
  std::bitset<256> in_memory;
  const auto claim = [&](const Value& value) {
    const auto unit = value.integer(0, 255);
    if (unit && claims.claim(*unit, "", value)) in_memory.set(low_byte(*unit));
    if (unit && !claims.lines_share_units())
      value.warn("every listener is tied to a line, so no client can reach this unit; add one without \"line\"");
    return Unit{low_byte(unit.value_or(0))};
  };
  if (top["diagnostics_unit"]) config.routing.diagnostics_unit = claim(top["diagnostics_unit"]);
  // All are claimed before any block is read, so that a block cannot take a later one for a device.
  std::deque<Section> sections;
  for (const Value& entry : top["virtual_units"].list()) {
    Section& keys = sections.emplace_back(entry, "this virtual unit");
    config.routing.virtual_units.push_back(
        {claim(keys.require("unit", "\"unit: 100\"")), read_name(keys["name"]).value_or("")});
  }
  for (std::size_t n = 0; n < sections.size(); ++n)
    read_blocks(sections[n], config.routing.virtual_units[n], config, in_memory);
}

}  // namespace rtugate
