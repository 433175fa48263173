#include "line/listening/conversation.h"

#include <algorithm>
#include <utility>

#include "line/bursts.h"
#include "modbus/ascii.h"
#include "modbus/lengths.h"
#include "modbus/rtu.h"

namespace rtugate {
namespace {

constexpr std::size_t kMostGlitchBytes = 2;
constexpr std::size_t kLongestGarbage = 1024;
constexpr std::size_t kReadSize = 5;
// No master gives up on a reply sooner.
constexpr Duration kShortestPatience = 50ms;

// Of a request or its confirmation. Nothing if anything may have changed.
std::optional<Range> range_changed_by(const Pdu& pdu) {
  if (pdu.size() < 5) return std::nullopt;
  switch (pdu[0]) {
    case function::write_coil:
      return Range{Table::coil, word_at(pdu, 1), 1};
    case function::write_register:
    case function::mask_write:
      return Range{Table::holding, word_at(pdu, 1), 1};
    case function::write_coils:
      return Range{Table::coil, word_at(pdu, 1), word_at(pdu, 3)};
    case function::write_registers:
      return Range{Table::holding, word_at(pdu, 1), word_at(pdu, 3)};
    case function::read_write:
      if (check_request(pdu)) return std::nullopt;
      return Range{Table::holding, word_at(pdu, 5), word_at(pdu, 7)};
    default:
      return std::nullopt;
  }
}

}  // namespace

Conversation::Conversation(const LineSetup& setup, HeardRanges& values, const HoldUp& hold_up, Sink sink)
    : setup_(setup),
      values_(values),
      hold_up_(hold_up),
      sink_(std::move(sink)),
      is_ascii_(setup.protocol == "modbus-ascii") {
  for (Unanswered& each : unanswered_) each.set_timeout(setup.timing.response_timeout);
  for (const Device& device : setup.devices)
    unanswered_[number(device.address)].set_timeout(device.timing.response_timeout);
}

void Conversation::hear(ByteView bytes, Time now) {
  append(buffer_, bytes);
  arrivals_.resize(buffer_.size(), now);
  last_byte_ = now;
  scan(Flow::running);
}

Time Conversation::next_wake() const {
  if (buffer_.empty() && garbage_.empty()) return kNever;
  const Duration pause = setup_.timing.byte_timeout + (is_ascii_ ? 0ms : setup_.serial.wire_time(Bursts::kLargest));
  return last_byte_ + pause + (flow_ == Flow::running ? 0ms : std::max<Duration>(setup_.timing.response_timeout, 1s));
}

void Conversation::advance(Time now) {
  while (now >= next_wake()) scan(flow_ == Flow::running ? Flow::paused : Flow::ended);
}

void Conversation::interrupt(Time now) {
  scan(Flow::ended);
  pending_.reset();
  values_.forget(Address{0}, std::nullopt);
  if (std::exchange(last_byte_, kLongAgo) == kLongAgo) return;
  for (Unanswered& each : unanswered_) each.add_unknown(kLongestGarbage, now);
}

// A pause may lie inside a frame. So after a pause, or amid garbage, what may be the start of a frame is given up only
// if a whole frame has come behind it.
void Conversation::scan(Flow flow) {
  flow_ = flow;
  const ByteView all{buffer_};
  std::size_t used = 0;
  const auto discard_until = [&](std::size_t end) {
    for (; used < end; ++used) {
      garbage_.push_back(all[used]);
      garbage_at_ = arrivals_[used];
      if (garbage_.size() == kLongestGarbage) end_garbage();
    }
  };
  for (std::size_t start = 0; start < all.size();) {
    const ByteView rest = all.subspan(start);
    const RtuSearch search{setup_.timing.crc_order, garbage_.size() + start - used <= kMostGlitchBytes,
                           flow == Flow::running};
    const Sighting frame = is_ascii_ ? sight_ascii(rest) : sight_rtu(rest, search, unanswered_);
    const bool is_under_way = frame.kind == Sighting::Kind::incomplete && !frame.is_open_ended;
    if (is_under_way && flow == Flow::running && start == used && garbage_.empty()) break;
    if (frame.kind != Sighting::Kind::frame) {
      if (used == start++ && (frame.kind == Sighting::Kind::nothing || flow == Flow::ended)) discard_until(start);
      continue;
    }
    discard_until(start);
    end_garbage();
    used = start += frame.length;
    Overheard heard{.bytes = copy_of(rest.first(frame.length)), .at = arrivals_[used - 1], .address = frame.address};
    if (is_reply(frame, heard.at)) {
      take_reply(frame, std::move(heard));
    } else {
      take_request(frame, std::move(heard));
    }
  }
  buffer_.erase(buffer_.begin(), buffer_.begin() + static_cast<std::ptrdiff_t>(used));
  arrivals_.erase(arrivals_.begin(), arrivals_.begin() + static_cast<std::ptrdiff_t>(used));
  if (flow == Flow::ended) end_garbage();
}

void Conversation::end_garbage() {
  if (garbage_.empty()) return;
  Overheard heard{.bytes = std::exchange(garbage_, {}), .at = garbage_at_};
  // No frame can hide in so few bytes, so a reply after them still follows its request.
  if (heard.bytes.size() <= kMostGlitchBytes) {
    heard.kind = Overheard::Kind::glitch;
    return sink_(heard);
  }
  if (pending_ && is_damaged_reply(heard.bytes)) {
    heard.kind = Overheard::Kind::damaged_reply;
    heard.address = pending_->address;
    const Range range = parse_read(pending_->pdu).value();
    const Pdu alike = read_answer(range.table, Words(static_cast<std::size_t>(range.count)));
    unanswered_[number(heard.address)].account(alike, false, heard.at);
  } else {
    // As many reads as there is room for, of which one may have lost bytes.
    const std::size_t each = is_ascii_ ? 2 * kReadSize + 7 : kReadSize + kRtuOverhead;
    const std::size_t requests = (heard.bytes.size() + each - kMostGlitchBytes - 1) / each;
    for (Unanswered& device : unanswered_) device.add_unknown(requests, heard.at);
  }
  pending_.reset();
  sink_(heard);
}

// It must have the start and the size of the awaited reply, and that must not be the size of a request.
bool Conversation::is_damaged_reply(ByteView bytes) const {
  const auto range = pending_ ? parse_read(pending_->pdu) : std::nullopt;
  if (!pending_ || !range) return false;
  const Pdu alike = read_answer(range->table, Words(static_cast<std::size_t>(range->count)));
  const Bytes frame = is_ascii_ ? ascii_frame(pending_->address, alike) : rtu_frame(pending_->address, alike);
  return alike.size() != kReadSize && bytes.size() == frame.size() &&
         begins_with(bytes, ByteView{frame}.first(is_ascii_ ? 7 : 3));
}

bool Conversation::is_reply(const Sighting& frame, Time at) const {
  if (frame.address == Address{0}) return false;
  if (is_exception(frame.pdu)) return true;
  const Length as_request = request_length(frame.pdu);
  const Length as_reply = reply_length(frame.pdu, {});
  const auto is_whole = [&](Length length) {
    return length.kind == Length::Kind::open ||
           (length.kind == Length::Kind::known && length.bytes == frame.pdu.size());
  };
  if (!is_whole(as_reply)) return false;
  if (!is_whole(as_request)) return true;
  const Unanswered& device = unanswered_[number(frame.address)];
  const bool is_read = frame.pdu[0] <= function::read_input;
  if (is_read && !parse_read(frame.pdu)) return device.is_fitted_by(frame.pdu);
  if (!pending_ || pending_->address != frame.address || !reply_fits(pending_->pdu, frame.pdu, true)) return false;
  if (pending_->may_be_repeat) return is_too_soon_for_repeat(*pending_, frame, at);
  // A reply with 17 to 24 bits can be, byte for byte, a request for the bits from 768 on.
  return !is_read ||
         (!device.knows(frame.pdu) && at - pending_->at < kShortestPatience + setup_.serial.wire_time(frame.length));
}

bool Conversation::is_too_soon_for_repeat(const Pending& pending, const Sighting& frame, Time at) const {
  return at - hold_up_.earliest(pending.at) < kShortestPatience + setup_.serial.wire_time(frame.length);
}

void Conversation::take_request(const Sighting& frame, Overheard heard) {
  heard.kind = Overheard::Kind::request;
  pending_.reset();
  note_change(frame.address, frame.pdu);
  if (frame.address != Address{0}) {
    pending_ = {frame.address, frame.pdu, heard.at};
    unanswered_[number(frame.address)].add(frame.pdu, heard.at);
    if (const auto range = parse_read(frame.pdu)) values_.asked(frame.address, *range, heard.at);
  } else if (const auto write = parse_write(frame.pdu)) {
    take_write(frame.address, *write, heard.at, heard);
  }
  sink_(heard);
}

void Conversation::take_reply(const Sighting& frame, Overheard heard) {
  const std::optional<Pending> pending = std::exchange(pending_, std::nullopt);
  const bool follows_request = pending && pending->address == frame.address;
  Unanswered& device = unanswered_[number(frame.address)];
  if (follows_request && pending->may_be_repeat) device.add(pending->pdu, pending->at);
  const auto verdict = device.account(frame.pdu, follows_request, heard.at);
  heard.kind = verdict.is_expected ? Overheard::Kind::doubtful_reply : Overheard::Kind::unexpected_reply;
  if (pending && verdict.asked) take_pair(*pending, *verdict.asked, frame, heard);
  const auto function = low_byte(frame.pdu[0] & ~kExceptionFlag);
  if (is_exception(frame.pdu) && function != 0 && function <= function::read_input) {
    for (const Range& range : verdict.reads) values_.forget(frame.address, range);
    if (verdict.reads.empty()) values_.forget(frame.address, Range{static_cast<Table>(function), 0, UINT16_MAX + 1});
  } else if (!verdict.asked && !is_exception(frame.pdu)) {
    // Its request may have been garbled.
    note_change(frame.address, frame.pdu[0] == function::read_write ? Pdu{function} : frame.pdu);
  }
  sink_(heard);
}

void Conversation::take_pair(const Pending& request, Time asked, const Sighting& reply, Overheard& heard) {
  const auto write = is_exception(reply.pdu) ? std::nullopt : written_by(request.pdu);
  const bool has_values = write && !write->values.empty();
  // The confirmation of a single write is a copy of it, and so is the master's repeat.
  if (has_values && setup_.serve_writes && reply.pdu == request.pdu &&
      !is_too_soon_for_repeat(request, reply, heard.at)) {
    pending_ = {reply.address, reply.pdu, heard.at, true};
    return;
  }
  heard.kind = Overheard::Kind::reply;
  heard.took = heard.at - request.at;
  if (has_values) take_write(reply.address, *write, asked, heard);
  // Without a usual time, a master that only writes and never pauses would not be served again after a lost frame.
  if (heard.is_kept && asked == request.at) unanswered_[number(reply.address)].learn(request.pdu, *heard.took);
  const auto range = parse_read(request.pdu);
  if (const auto words = range ? parse_read_answer(*range, reply.pdu) : std::nullopt) {
    values_.keep(reply.address, *range, *words, asked);
    heard.is_kept = true;
  }
}

void Conversation::take_write(Address address, const Write& write, Time asked, Overheard& heard) {
  heard.shows_write = true;
  if (!setup_.serve_writes) return;
  values_.asked(address, write.range, asked);
  values_.keep(address, write.range, write.values, asked);
  heard.is_kept = true;
}

void Conversation::note_change(Address address, const Pdu& pdu) {
  if (!changes_state(pdu)) return;
  const auto range = range_changed_by(pdu);
  values_.forget(address, range);
  if (address != Address{0}) return unanswered_[number(address)].outdate(range, pdu);
  for (Unanswered& each : unanswered_) each.outdate(range, pdu);
}

}  // namespace rtugate
