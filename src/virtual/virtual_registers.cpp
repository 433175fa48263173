#include "virtual/virtual_registers.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "polling/poll_plan.h"

namespace rtugate {
namespace {

Range as_place(Range range) {
  range.table = holds_bits(range.table) ? Table::coil : Table::holding;
  return range;
}

// Counts that are worth the same on both sides are copied, since working out a scale would round a 64-bit one.
std::pair<Encoding, Encoding> without_common_scale(Encoding one, Encoding other, double decimal_factor) {
  if (one.scale == other.scale && one.offset == other.offset && decimal_factor == 1 &&
      (one.is_64_bit() || other.is_64_bit())) {
    one.scale = other.scale = 1;
    one.offset = other.offset = 0;
  }
  return {one, other};
}

// A client that writes 12.3 means 12.3, and a 64-bit point could tell that from the nearest float32.
Number written_value(const Encoding& shown, const Words& words, const Encoding& target) {
  const Number value = decode_number(shown, words);
  if (!target.is_64_bit() || value.is_exact()) return value;
  if (shown.type == PointType::float32 && !shown.is_scaled())
    return Number::parse(fmt::format("{}", static_cast<float>(value.value()))).value_or(value);
  const bool is_doubtful = !(std::abs(value.value()) < kFirstDoubtfulCount);
  return is_doubtful ? value : Number::parse(number_text(shown, value)).value_or(value);
}

std::optional<Words> converted(const Block& block, Words words, std::optional<double> decimal_factor) {
  if (block.point != nullptr && (!block.point->is_valid(words) || !decimal_factor)) return std::nullopt;
  if (!block.conversion) return words;
  if (block.conversion->type == PointType::string)
    return encode_string(*block.conversion, decode_string(block.point->encoding, words));
  const auto [source, shown] = without_common_scale(block.point->encoding, *block.conversion, *decimal_factor);
  return encode_number(shown, decode_number(source, words).over(*decimal_factor));
}

// Two blocks may show the halves of one point, which must not go out as two writes.
bool joins(Write& write, const Write& other, const Device& device) {
  const bool goes_after = other.range.first == write.range.end();
  if (!device.profile || other.range.table != write.range.table ||
      (!goes_after && other.range.end() != write.range.first))
    return false;
  const auto is_shared = [&](const Point* point) { return point->range().overlaps(other.range); };
  if (std::ranges::none_of(device.profile->points_in(write.range), is_shared)) return false;
  write.values.insert(goes_after ? write.values.end() : write.values.begin(), other.values.begin(), other.values.end());
  write.range = {write.range.table, std::min(write.range.first, other.range.first),
                 write.range.count + other.range.count};
  return true;
}

}  // namespace

VirtualRegisters::VirtualRegisters(const VirtualUnit& unit, const Links& links, Time now)
    : unit_(unit), links_(links), last_good_(unit.blocks.size()), in_order_(unit.blocks.size()) {
  std::iota(in_order_.begin(), in_order_.end(), 0);
  std::sort(in_order_.begin(), in_order_.end(), [&](std::size_t a, std::size_t b) {
    return std::tie(unit.blocks[a].place.table, unit.blocks[a].place.first) <
           std::tie(unit.blocks[b].place.table, unit.blocks[b].place.first);
  });
  for (const std::size_t block : in_order_) {
    Pass pass{.now = now, .takes_any_age = true};
    const Range& place = unit.blocks[block].place;
    (holds_bits(place.table) ? bits_end_ : registers_end_) = place.end();
    if (!unit.blocks[block].is_constant()) fed_by_[unit.blocks[block].source].push_back(block);
    value_of(block, pass);
  }
}

void VirtualRegisters::polled(DeviceRef device, const std::vector<Range>& ranges, Time now) {
  const auto fed = fed_by_.find(device);
  Pass pass{.now = now, .takes_any_age = true};
  for (std::size_t n = 0; fed != fed_by_.end() && n < fed->second.size(); ++n) {
    const Block& block = unit_.blocks[fed->second[n]];
    const auto feeds_it = [&](const Range& range) {
      return std::ranges::any_of(block.polls, [&](const DevicePoll& poll) { return poll.range->overlaps(range); });
    };
    if (std::ranges::any_of(ranges, feeds_it)) value_of(fed->second[n], pass);
  }
}

std::optional<Recalled> VirtualRegisters::recall(const Block& block, const Range& range, Pass& pass) const {
  const LineLink& line = *links_[block.source.line];
  if (std::exchange(pass.line, &line) != &line) {
    pass.held = {};
    pass.held = line.hold_values();
  }
  const Time oldest = pass.takes_any_age ? kLongAgo : pass.now - block.max_age;
  Recalled found = line.recall(block.source.device, {range, oldest, false, block.period});
  if (found.sampled < std::min(found.changed, pass.asked) || found.doubted <= pass.asked)
    pass.must_wait |= (*pass.hurry)(line.setup().devices[block.source.device], range, !found.words.empty());
  return found.words.empty() ? std::nullopt : std::optional{std::move(found)};
}

// A flag vouches only for the value that was polled with it. Another master's reads have to be taken as they come.
FlagsSay VirtualRegisters::flags_of(const Block& block, Time sampled, Pass& pass) const {
  const Device& device = links_[block.source.line]->setup().devices[block.source.device];
  bool is_of_same_poll = true;
  const FlagsSay verdict = judge_flags(flags_to_heed(*block.point, *device.profile), *device.profile,
                                       [&](const Point& flag) -> std::optional<Words> {
                                         auto sample = recall(block, flag.range(), pass);
                                         if (!sample) return std::nullopt;
                                         is_of_same_poll &= sample->sampled == sampled || device.is_overheard;
                                         return std::move(sample->words);
                                       });
  return is_of_same_poll ? verdict : std::max(verdict, FlagsSay::unknown);
}

VirtualRegisters::Value VirtualRegisters::value_of(std::size_t index, Pass& pass) {
  const Block& block = unit_.blocks[index];
  if (block.is_constant()) {
    last_good_[index].sampled = pass.now;
    return block.constant;
  }
  Recalled whole{.sampled = pass.now};
  bool is_known = true;
  const Device& device = links_[block.source.line]->setup().devices[block.source.device];
  for (const Range& piece : pieces_of(block.range, device)) {
    const auto sample = recall(block, piece, pass);
    is_known &= sample.has_value();
    if (!sample) continue;
    whole.words.insert(whole.words.end(), sample->words.begin(), sample->words.end());
    whole.sampled = std::min(whole.sampled, sample->sampled);
  }
  const auto power = block.power != nullptr ? recall(block, block.power->range(), pass) : std::nullopt;
  const FlagsSay flags = block.point != nullptr ? flags_of(block, whole.sampled, pass) : FlagsSay::good;
  if (flags == FlagsSay::fault) return Exception::device_failure;
  if (!is_known || flags == FlagsSay::unknown || (block.power != nullptr && !power)) return Exception::no_reply;
  if (power && !block.point->exponent_point.empty() && power->sampled != whole.sampled && !device.is_overheard)
    return Exception::no_reply;
  auto words = converted(block, std::move(whole.words), power ? block.point->divisor(*block.power, power->words) : 1);
  if (!words) return Exception::device_failure;
  const Time sampled = power ? std::min(whole.sampled, power->sampled) : whole.sampled;
  if (sampled >= last_good_[index].sampled)
    last_good_[index] = {block.on_stale == OnStale::hold ? *words : Words{}, sampled};
  return std::move(*words);
}

std::span<const std::size_t> VirtualRegisters::blocks_in(const Range& place) const {
  const auto first = std::partition_point(in_order_.begin(), in_order_.end(), [&](std::size_t block) {
    const Range& own = unit_.blocks[block].place;
    return std::pair{own.table, own.end()} <= std::pair{place.table, place.first};
  });
  return {first, std::find_if(first, in_order_.end(),
                              [&](std::size_t block) { return !unit_.blocks[block].place.overlaps(place); })};
}

bool VirtualRegisters::is_like(const VirtualRegisters& other, ByteView request) const {
  const auto write = parse_write(request);
  const auto range = write ? write->range : parse_read(request);
  if (!range) return true;
  const auto are_alike = [&](std::size_t ours, std::size_t theirs) {
    const Block& one = unit_.blocks[ours];
    const Block& two = other.unit_.blocks[theirs];
    return one.place == two.place && one.range == two.range && one.conversion == two.conversion &&
           (one.power == nullptr) == (two.power == nullptr) && (range->first < kBlockStatusAt || ours == theirs) &&
           one.constant == two.constant &&
           (one.is_constant() || DeviceLink::to(one.source, links_).is_like(DeviceLink::to(two.source, other.links_)));
  };
  if (range->first >= kBlockStatusAt) return std::ranges::equal(in_order_, other.in_order_, are_alike);
  return std::ranges::equal(blocks_in(as_place(*range)), other.blocks_in(as_place(*range)), are_alike);
}

VirtualRegisters::Outcome VirtualRegisters::serve(ByteView request, Time asked, Time now, const Hurry& hurry) {
  if (const auto fault = check_data_request(request)) return exception_for(request, *fault);
  Pass pass{now, asked, &hurry};
  const auto range = parse_read(request);
  Outcome outcome = range ? read(*range, pass) : write(request, pass);
  if (pass.must_wait) outcome = {};
  return outcome;
}

Pdu VirtualRegisters::read(const Range& range, Pass& pass) {
  const auto refusal = [&](Exception exception) { return exception_for(read_request(range), exception); };
  if (range.first >= kBlockStatusAt) return read_status(range, pass.now);
  if (range.end() > (holds_bits(range.table) ? bits_end_ : registers_end_)) return refusal(Exception::illegal_address);
  Words values(static_cast<std::size_t>(range.count));
  // Line by line, so that none of them takes a new frame between two of its blocks.
  const auto blocks = blocks_in(as_place(range));
  SmallVector<std::size_t, 16> by_line{blocks.begin(), blocks.end()};
  std::ranges::sort(by_line, {}, [&](std::size_t index) {
    return std::pair{unit_.blocks[index].source.line, unit_.blocks[index].place.first};
  });
  for (const std::size_t index : by_line) {
    const Block& block = unit_.blocks[index];
    const Value value = value_of(index, pass);
    const Words& stand_in = block.on_stale == OnStale::marker ? block.marker : last_good_[index].words;
    const Words& words = std::holds_alternative<Words>(value) ? std::get<Words>(value) : stand_in;
    if (words.empty()) return refusal(std::get<Exception>(value));
    const Range part = common_part(block.place, as_place(range));
    for (int address = part.first; address < part.end(); ++address) {
      values[static_cast<std::size_t>(address - range.first)] =
          words[static_cast<std::size_t>(address - block.place.first) % words.size()];
    }
  }
  return read_answer(range.table, values);
}

Pdu VirtualRegisters::read_status(const Range& range, Time now) {
  const auto is_good = [&](std::size_t block) {
    Pass pass{now};
    return std::holds_alternative<Words>(value_of(block, pass));
  };
  const std::size_t blocks = unit_.blocks.size();
  const bool is_packed = !holds_bits(range.table) && range.first >= kPackedQualityAt;
  const auto first = static_cast<std::size_t>(range.first - (is_packed ? kPackedQualityAt : kBlockStatusAt));
  Words values(static_cast<std::size_t>(range.count));
  if (first + values.size() > (is_packed ? (blocks + 15) / 16 : blocks))
    return exception_for(read_request(range), Exception::illegal_address);
  for (std::size_t n = 0; n < values.size(); ++n) {
    if (is_packed) {
      for (std::size_t bit = 0, block = 16 * (first + n); bit < 16 && block < blocks; ++bit, ++block) {
        if (is_good(block)) values[n] |= static_cast<std::uint16_t>(1U << bit);
      }
    } else if (const bool good = is_good(first + n); holds_bits(range.table)) {
      values[n] = good ? 1 : 0;
    } else {
      values[n] = static_cast<std::uint16_t>(
          std::min<Duration::rep>((now - last_good_[first + n].sampled) / 100ms, UINT16_MAX));
    }
  }
  return read_answer(range.table, values);
}

VirtualRegisters::Outcome VirtualRegisters::write(ByteView request, Pass& pass) const {
  const Write asked = parse_write(request).value();
  int covered = 0;
  for (const std::size_t index : blocks_in(asked.range)) {
    const Block& block = unit_.blocks[index];
    if (block.writable && (block.point == nullptr || asked.range.contains(block.place)))
      covered += common_part(block.place, asked.range).count;
  }
  if (covered != asked.range.count) return exception_for(request, Exception::illegal_address);
  std::vector<std::pair<DeviceRef, Write>> parts;
  for (const std::size_t index : blocks_in(asked.range)) {
    const Block& block = unit_.blocks[index];
    const Range part = common_part(block.place, asked.range);
    const Value words = for_device(block, slice(asked.values, asked.range, part), pass);
    if (const auto* exception = std::get_if<Exception>(&words)) return exception_for(request, *exception);
    const Range share{block.range.table, block.range.first + part.first - block.place.first, part.count};
    const Write own{block.point != nullptr ? block.range : share, std::get<Words>(words)};
    if (parts.empty() || parts.back().first != block.source ||
        !joins(parts.back().second, own, DeviceLink::to(block.source, links_).device()))
      parts.emplace_back(block.source, own);
  }
  std::vector<DeviceWrite> writes;
  for (const auto& [source, own] : parts) {
    // The client's own function where that can be, since some devices have only 06 and others only 10.
    const bool as_multiple = request[0] > function::write_register && own.range.count == asked.range.count;
    writes.push_back({DeviceLink::to(source, links_), write_request(own, as_multiple)});
    const auto driver = make_driver(writes.back().device.device());
    const Plan plan = driver->plan(writes.back().pdu);
    if (plan.exchanges.empty() && is_exception(plan.answer(0)))
      return exception_for(request, exception_in(plan.answer(0)));
  }
  return writes;
}

VirtualRegisters::Value VirtualRegisters::for_device(const Block& block, const Words& words, Pass& pass) const {
  if (!block.conversion) return words;
  const Encoding& own = block.point->encoding;
  if (own.type == PointType::string) {
    const auto text = encode_string(own, decode_string(*block.conversion, words));
    return text ? Value{*text} : Exception::illegal_value;
  }
  const auto power = block.power != nullptr ? recall(block, block.power->range(), pass) : std::nullopt;
  if (block.power != nullptr && !power) return Exception::no_reply;
  const auto factor = power ? block.point->divisor(*block.power, power->words) : 1;
  if (!factor) return Exception::device_failure;
  const auto [target, shown] = without_common_scale(own, *block.conversion, *factor);
  const auto exact = encode_number_exactly(target, written_value(shown, words, target).times(*factor));
  if (!exact || !block.point->allows(decode_number(own, *exact))) return Exception::illegal_value;
  return *exact;
}

}  // namespace rtugate
