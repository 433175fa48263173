#include "line/receiver.h"

#include <algorithm>

#include "modbus/ascii.h"
#include "modbus/lengths.h"
#include "modbus/rtu.h"

namespace rtugate {
namespace {

// Silences that show a talker to be between two frames. The first is short, since a frame that began before the port
// was opened would have gone on by then. The second is long, since the stray bytes before it may be a frame that
// paused.
constexpr Duration kSilenceAfterJoining = 100ms;
constexpr Duration kSilenceAfterStrays = 1s;

bool is_request(ByteView frame) {
  const auto ascii = parse_ascii_frame(frame);
  return ascii ? is_surely_request(ascii->pdu) : is_rtu_request(frame);
}

// Another master may speak ASCII too.
Match match_any_modbus(const Candidate& candidate) {
  Match match = match_any_rtu(candidate.bytes);
  if (match.kind == Match::Kind::foreign) return match;
  const Match ascii = match_ascii_reply(candidate, {}, Pdu{0});
  if (ascii.kind == Match::Kind::none) return match;
  return {ascii.is_partial() ? Match::Kind::partial_other : Match::Kind::foreign, ascii.length, ascii.sender};
}

}  // namespace

void Receiver::await(const JobPtr& job, Time reply_possible_from) {
  const Exchange& exchange = job->exchange();
  scan(true);
  echo_.frame_sent(exchange.frame, exchange.reply_may_repeat, reply_possible_from, job->serial->wire_time(1));
  const bool has_reply = exchange.expect != Exchange::Expect::nothing && exchange.recognise;
  awaited_ = has_reply ? std::shared_ptr<const Recogniser>{job, &exchange.recognise} : nullptr;
  station_ = job->station;
  exchange_ = job->exchange_id();
  byte_timeout_ = job->timing->byte_timeout;
  trailer_ = exchange.trailer;
  clean_ = true;
  previous_.reset();
}

void Receiver::follow(Recogniser recogniser) {
  awaited_ = std::make_shared<Recogniser>(std::move(recogniser));
  follows_ = true;
}

void Receiver::join_stream(Time now) {
  previous_ = 0;
  last_byte_ = now;
  has_just_joined_ = true;
}

void Receiver::time_is_up() {
  if (std::exchange(out_of_time_, true)) return;
  timely_ = buffer_.size();
  scan(false);
}

void Receiver::stop_awaiting() {
  awaited_ = nullptr;
  out_of_time_ = false;
  timely_ = SIZE_MAX;
}

void Receiver::hear(ByteView bytes, Duration pause, Time now) {
  pause_ = pause;
  const Duration silence = std::exchange(has_just_joined_, false) ? kSilenceAfterJoining : kSilenceAfterStrays;
  if (follows_ && buffer_.empty() && now > last_byte_ + byte_timeout_ + pause + silence) previous_.reset();
  append(buffer_, bytes);
  last_byte_ = now;
  scan(false);
}

void Receiver::tick(Time now) {
  if (now >= next_tick()) scan(true);
}

void Receiver::reset() {
  if (!follows_) stop_awaiting();
  buffer_.clear();
  previous_.reset();
  trailer_due_.clear();
  pending_ = Pending::nothing;
  echo_.forget();
}

void Receiver::scan(bool silent) {
  std::size_t at = 0;
  pending_ = Pending::nothing;
  while (at < buffer_.size() && pending_ == Pending::nothing) {
    const Step result = step({ByteView{buffer_}.subspan(at), silent, previous_}, at < timely_);
    pending_ = result.pending;
    at += result.used;
  }
  buffer_.erase(buffer_.begin(), buffer_.begin() + static_cast<std::ptrdiff_t>(at));
  if (out_of_time_) timely_ -= std::min(at, timely_);
}

Receiver::Step Receiver::step(const Candidate& candidate, bool is_timely) {
  const ByteView bytes = candidate.bytes;
  const bool is_open = awaited_ && is_timely;
  const Match match = is_open ? (*awaited_)(candidate) : match_any_modbus(candidate);
  // Once the time is up, what merely might be another frame must not hide a reply that began behind it.
  const bool may_wait = !candidate.silent && !(is_open && out_of_time_);
  // A copy of the last frame may also be its reply, come late.
  const EchoWatch::Verdict echo =
      echo_.judge(candidate, is_open ? match : late_.recognise(candidate, last_byte_), last_byte_);
  if (echo == EchoWatch::Verdict::echo) return emit(Heard::Kind::echo, bytes.first(echo_.frame_size()));
  if (match.kind == Match::Kind::partial && !candidate.silent) return {0, Pending::reply};
  if (echo == EchoWatch::Verdict::maybe_echo && may_wait) return {0, Pending::other};
  if (match.kind == Match::Kind::reply) return weigh_reply(candidate, match.length);
  // Only now, since a trailer may never come, and its byte may be the address in another device's reply.
  if (!trailer_due_.empty() && bytes[0] == trailer_due_.front()) {
    trailer_due_.erase(trailer_due_.begin());
    return {1};
  }
  const Match late = late_.recognise(candidate, last_byte_);
  if (late.kind == Match::Kind::reply) return emit_late(bytes.first(late.length), false);
  if (late.kind == Match::Kind::partial && may_wait) return {0, Pending::late};
  if (match.kind == Match::Kind::partial_other && may_wait) return {0, Pending::other};
  if (match.kind != Match::Kind::foreign && match.kind != Match::Kind::mismatch) {
    emit(Heard::Kind::stray, bytes.first(1));
    Departure& deepest = heard_.back().departure;
    if (deepest.text.empty() || match.departure.fitted > deepest.fitted) deepest = match.departure;
    return {1};
  }

  const ByteView frame = bytes.first(match.length);
  if (is_request(frame)) {
    late_.overheard(frame, last_byte_);
    return emit(Heard::Kind::other_master, frame);
  }
  const Step result = emit(match.kind == Match::Kind::foreign ? Heard::Kind::foreign : Heard::Kind::mismatch, frame);
  heard_.back().sender = match.sender;
  heard_.back().departure = match.departure;
  return result;
}

// Bytes that fit the exchange on the wire are its reply only if no earlier frame can have caused them.
Receiver::Step Receiver::weigh_reply(const Candidate& candidate, std::size_t length) {
  const Match rival = follows_ ? Match{} : late_.contest(candidate, length, station_, exchange_, last_byte_);
  if (rival.kind == Match::Kind::partial) return {0, Pending::reply};
  if (rival.kind != Match::Kind::reply) return accept(candidate.bytes.first(length));
  return emit_late(candidate.bytes.first(std::max(length, rival.length)), true);
}

Receiver::Step Receiver::emit_late(ByteView reply, bool fits_awaited) {
  const auto late = late_.account(reply, fits_awaited ? std::optional{station_} : std::nullopt, pause_, last_byte_);
  const Step result = emit(late.credit.is_repeated ? Heard::Kind::repeated : Heard::Kind::late, reply);
  heard_.back().late = late;
  heard_.back().fits_awaited = fits_awaited;
  echo_.heard(fits_awaited && clean_);
  trailer_due_ = trailer_;
  return result;
}

Receiver::Step Receiver::accept(ByteView reply) {
  if (!follows_) {
    echo_.reply_accepted(reply, clean_);
    late_.account_to(station_, reply, true, pause_, last_byte_);
    stop_awaiting();
  }
  const Step result = emit(Heard::Kind::reply, reply);
  if (follows_) previous_.reset();
  trailer_due_ = trailer_;
  return result;
}

Receiver::Step Receiver::emit(Heard::Kind kind, ByteView bytes) {
  const bool is_stray = kind == Heard::Kind::stray;
  if (!is_stray || heard_.empty() || heard_.back().kind != kind) heard_.push_back({.kind = kind});
  Heard& heard = heard_.back();
  heard.bytes.insert(heard.bytes.end(), bytes.begin(), bytes.end());
  heard.at = last_byte_;
  clean_ &= !is_stray;
  echo_.heard(false);
  trailer_due_.clear();
  previous_ = kind == Heard::Kind::echo ? std::nullopt : std::optional{bytes.back()};
  return {bytes.size()};
}

}  // namespace rtugate
