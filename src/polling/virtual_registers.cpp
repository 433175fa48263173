#include "polling/virtual_registers.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace rtugate {
namespace {

Range as_place(Range range) {
  range.table = holds_bits(range.table) ? Table::coil : Table::holding;
  return range;
}

Range common_part(const Range& one, const Range& other) {
  const int first = std::max(one.first, other.first);
  return {one.table, first, std::min(one.end(), other.end()) - first};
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

}  // namespace

VirtualRegisters::VirtualRegisters(const VirtualUnit& unit,
                                   const std::vector<std::vector<std::size_t>>& pieces_of_block,
                                   const std::vector<Piece>& pieces)
    : unit_(unit),
      pieces_of_block_(pieces_of_block),
      pieces_(pieces),
      shown_(unit.blocks.size()),
      in_order_(unit.blocks.size()) {
  std::iota(in_order_.begin(), in_order_.end(), 0);
  std::sort(in_order_.begin(), in_order_.end(), [&](std::size_t a, std::size_t b) {
    return std::tie(unit.blocks[a].place.table, unit.blocks[a].place.first) <
           std::tie(unit.blocks[b].place.table, unit.blocks[b].place.first);
  });
  for (const std::size_t block : in_order_) {
    const Range& place = unit.blocks[block].place;
    (holds_bits(place.table) ? bits_end_ : registers_end_) = place.end();
    refresh(block);
  }
}

void VirtualRegisters::refresh(std::size_t block) {
  const std::vector<std::size_t>& own = pieces_of_block_[block];
  Shown& shown = shown_[block];
  shown.is_void = std::any_of(own.begin(), own.end(), [&](std::size_t piece) {
    return pieces_[piece].words.empty() || pieces_[piece].is_void;
  });
  auto words = shown.is_void ? std::nullopt : converted(unit_.blocks[block], own);
  shown.is_unfit = !shown.is_void && !words;
  if (!words) return;
  shown.words = std::move(*words);
  shown.sampled = kNever;
  for (const std::size_t piece : own) shown.sampled = std::min(shown.sampled, pieces_[piece].sampled);
}

std::optional<Words> VirtualRegisters::converted(const Block& block, const std::vector<std::size_t>& own) const {
  if (block.point == nullptr) {
    Words all;
    for (const std::size_t piece : own) all.insert(all.end(), pieces_[piece].words.begin(), pieces_[piece].words.end());
    return all;
  }
  const Words& words = pieces_[own.front()].words;
  const auto factor = decimal_factor(block, own);
  if (!block.point->is_valid(words) || !factor) return std::nullopt;
  if (!block.conversion) return words;
  if (block.conversion->type == PointType::string)
    return encode_string(*block.conversion, decode_string(block.point->encoding, words));
  const auto [source, shown] = without_common_scale(block.point->encoding, *block.conversion, *factor);
  return encode_number(shown, decode_number(source, words).over(*factor));
}

std::optional<double> VirtualRegisters::decimal_factor(const Block& block, const std::vector<std::size_t>& own) const {
  return block.decimals == nullptr ? 1 : power_of_decimals(*block.decimals, pieces_[own.back()].words);
}

bool VirtualRegisters::is_good(std::size_t block, Time now) const {
  const Shown& shown = shown_[block];
  return !shown.is_void && !shown.is_unfit && now - shown.sampled <= unit_.blocks[block].max_age;
}

std::span<const std::size_t> VirtualRegisters::blocks_in(const Range& place) const {
  const auto first = std::partition_point(in_order_.begin(), in_order_.end(), [&](std::size_t block) {
    const Range& own = unit_.blocks[block].place;
    return std::pair{own.table, own.end()} <= std::pair{place.table, place.first};
  });
  return {first, std::find_if(first, in_order_.end(),
                              [&](std::size_t block) { return !unit_.blocks[block].place.overlaps(place); })};
}

std::vector<std::size_t> VirtualRegisters::pieces_behind(ByteView request) const {
  std::vector<std::size_t> behind;
  const auto write = parse_write(request);
  for (const std::size_t block : blocks_in(as_place(write ? write->range : parse_read(request).value()))) {
    const std::vector<std::size_t>& own = pieces_of_block_[block];
    if (!write) behind.insert(behind.end(), own.begin(), own.end());
    if (write && unit_.blocks[block].decimals != nullptr) behind.push_back(own.back());
  }
  return behind;
}

Pdu VirtualRegisters::read(const Range& range, Time now) const {
  const auto refusal = [&](Exception exception) { return exception_for(read_request(range), exception); };
  if (range.first >= kBlockStatusAt) return read_status(range, now);
  if (range.end() > (holds_bits(range.table) ? bits_end_ : registers_end_)) return refusal(Exception::illegal_address);
  Words values(static_cast<std::size_t>(range.count));
  for (const std::size_t index : blocks_in(as_place(range))) {
    const Block& block = unit_.blocks[index];
    const Shown& shown = shown_[index];
    const bool shows_value = is_good(index, now) || (block.on_stale == OnStale::hold && !shown.words.empty());
    if (!shows_value && block.on_stale != OnStale::marker)
      return refusal(shown.is_unfit ? Exception::device_failure : Exception::no_reply);
    const Words& words = shows_value ? shown.words : block.marker;
    const Range part = common_part(block.place, range);
    for (int address = part.first; address < part.end(); ++address) {
      values[static_cast<std::size_t>(address - range.first)] =
          words[static_cast<std::size_t>(address - block.place.first) % words.size()];
    }
  }
  return read_answer(range.table, values);
}

Pdu VirtualRegisters::read_status(const Range& range, Time now) const {
  const bool is_packed = !holds_bits(range.table) && range.first >= kPackedQualityAt;
  const auto first = static_cast<std::size_t>(range.first - (is_packed ? kPackedQualityAt : kBlockStatusAt));
  Words values(static_cast<std::size_t>(range.count));
  if (first + values.size() > (is_packed ? (shown_.size() + 15) / 16 : shown_.size()))
    return exception_for(read_request(range), Exception::illegal_address);
  for (std::size_t n = 0; n < values.size(); ++n) {
    if (is_packed) {
      for (std::size_t bit = 0, block = 16 * (first + n); bit < 16 && block < shown_.size(); ++bit, ++block) {
        if (is_good(block, now)) values[n] |= static_cast<std::uint16_t>(1U << bit);
      }
    } else if (holds_bits(range.table)) {
      values[n] = is_good(first + n, now) ? 1 : 0;
    } else {
      values[n] =
          static_cast<std::uint16_t>(std::min<Duration::rep>((now - shown_[first + n].sampled) / 100ms, UINT16_MAX));
    }
  }
  return read_answer(range.table, values);
}

std::variant<std::vector<DeviceWrite>, Exception> VirtualRegisters::writes_for(ByteView request, Time now) const {
  const Write write = parse_write(request).value();
  int covered = 0;
  for (const std::size_t index : blocks_in(write.range)) {
    const Block& block = unit_.blocks[index];
    if (!block.writable || (block.point != nullptr && !write.range.contains(block.place)))
      return Exception::illegal_address;
    covered += common_part(block.place, write.range).count;
  }
  if (covered != write.range.count) return Exception::illegal_address;
  std::vector<DeviceWrite> writes;
  for (const std::size_t index : blocks_in(write.range)) {
    const Block& block = unit_.blocks[index];
    const Range part = common_part(block.place, write.range);
    const auto words = for_device(index, slice(write.values, write.range, part), now);
    if (const auto* exception = std::get_if<Exception>(&words)) return *exception;
    const Range target = block.point != nullptr
                             ? block.range
                             : Range{block.range.table, block.range.first + part.first - block.place.first, part.count};
    // The client's own function where that can be, since some devices have only 06 and others only 10.
    const bool as_multiple = request[0] > function::write_register && target.count == write.range.count;
    writes.push_back({block.source, write_request({target, std::get<Words>(words)}, as_multiple)});
  }
  return writes;
}

std::variant<Words, Exception> VirtualRegisters::for_device(std::size_t index, const Words& words, Time now) const {
  const Block& block = unit_.blocks[index];
  if (!block.conversion) return words;
  const Encoding& own = block.point->encoding;
  if (own.type == PointType::string) {
    const auto text = encode_string(own, decode_string(*block.conversion, words));
    return text ? std::variant<Words, Exception>{*text} : Exception::illegal_value;
  }
  const Piece& decimals = pieces_[pieces_of_block_[index].back()];
  if (block.decimals != nullptr && (decimals.is_void || now - decimals.sampled > block.max_age))
    return Exception::no_reply;
  const auto factor = decimal_factor(block, pieces_of_block_[index]);
  if (!factor) return Exception::device_failure;
  const auto [target, shown] = without_common_scale(own, *block.conversion, *factor);
  const auto exact = encode_number_exactly(target, written_value(shown, words, target).times(*factor));
  if (!exact || !block.point->allows(decode_number(own, *exact))) return Exception::illegal_value;
  return *exact;
}

}  // namespace rtugate
