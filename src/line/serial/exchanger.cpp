#include "line/serial/exchanger.h"

#include <algorithm>

#include "modbus/rtu.h"

namespace rtugate {
namespace {

// A transceiver that lets go of the line can leave this many bytes.
constexpr std::size_t kLongestGlitch = 2;
// One that turns on can put this many before a reply.
constexpr std::size_t kMostLeadingStrays = 3;

// Whether the bytes begin as the reply must, but for so many damaged ones, and are at least that many from there on.
bool look_like_reply(ByteView bytes, const Exchange& exchange, std::size_t damaged, std::size_t least) {
  const Bytes& start = exchange.reply_start;
  for (std::size_t skipped = 0; !start.empty() && skipped <= kMostLeadingStrays && skipped + least <= bytes.size();
       ++skipped) {
    std::size_t differing = 0;
    for (std::size_t n = 0; n < start.size(); ++n) differing += bytes[skipped + n] != start[n] ? 1U : 0U;
    if (differing <= damaged) return true;
  }
  return false;
}

}  // namespace

void Exchanger::port_opened(bool takes_wire_time, Bursts bursts) {
  takes_wire_time_ = takes_wire_time;
  bursts_ = bursts;
  unexplained_ = Bursts::kLargest;
}

Duration Exchanger::unseen_traffic() const {
  return unexplained_ + receiver_.unsorted_bytes() > kLongestGlitch ? longest_pause() : 0ms;
}

void Exchanger::begin(JobPtr job, Time now) {
  serial_ = *job->serial;
  // A copy is no reply if a device cannot have sent it yet, and is not believed while the echo may still be on its way.
  const std::size_t size = job->exchange().frame.size();
  const Duration doubtful = std::max(serial_.wire_time(2 * size - 1), serial_.wire_time(size) + bursts_.delay(serial_));
  receiver_.await(job, takes_wire_time_ ? now + doubtful : kLongAgo);
  sort_heard();
  unexplained_ = 0;
  flight_ = SerialFlight{{std::move(job), now}};
}

void Exchanger::sent(Time last_bit) {
  SerialFlight& flight = flight_.value();
  const Job& job = *flight.job;
  const Exchange& exchange = job.exchange();
  flight.last_bit = last_bit;
  if (exchange.expect == Exchange::Expect::nothing) {
    flight.deadline = flight.gives_up = last_bit + job.timing->byte_timeout + bursts_.delay(serial_);
    return late_.sent(flight.job, last_bit, flight.deadline);
  }
  // A UART or a USB adapter may hand over nothing until the whole reply has come, and a repeater's copy of it.
  const std::size_t size = std::max<std::size_t>(exchange.reply_size, 1) *
                           (job.device != nullptr && late_.of(job.station).repeat_wait() > 0ms ? 2 : 1);
  flight.deadline = flight.gives_up = last_bit + job.timing->response_timeout + job.timing->response_delay +
                                      exchange.response_delay + serial_.wire_time(size) + bursts_.delay(serial_);
  late_.sent(flight.job, last_bit, flight.deadline);
  if (!job.short_wait) return;
  // By then the start of a reply has been handed over, and one that has begun may finish.
  flight.gives_up =
      std::min(flight.deadline, last_bit + *job.short_wait + std::min(serial_.wire_time(size), longest_pause()));
}

void Exchanger::hear(ByteView bytes, Time now) {
  // What has gathered while nobody looked is no burst of the port's.
  const bool has_gathered = unwatched_until() != kLongAgo;
  if (!has_gathered) bursts_.heard(bytes.size());
  receiver_.hear(bytes, longest_pause(), now);
  sort_heard();
  if (!has_gathered) skip_to_end_of_reply(bytes.size(), now);
}

// The last burst is watched for again, so that the gap after it is timed as exactly as ever.
void Exchanger::skip_to_end_of_reply(std::size_t burst, Time now) {
  // A serial server may send a reply in pieces all at once.
  if (is_remote_ || !flight_ || !receiver_.is_reply_under_way()) return;
  const Exchange& exchange = flight_->job->exchange();
  const ByteView so_far = receiver_.unsorted();
  // Sleeping costs a wake-up too.
  const bool saves_wakeups = exchange.reply_size > so_far.size() + 2 * burst;
  if (!saves_wakeups || exchange.reply_start.empty() || !begins_with(so_far, exchange.reply_start) ||
      exchange.changes_state)
    return;
  const std::size_t surely_unsent = exchange.reply_size - so_far.size() - burst;
  const Duration sleep = serial_.wire_time(surely_unsent) - bursts_.delay(serial_);
  if (sleep > 0ms) flight_->unwatched_until = now + sleep;
}

void Exchanger::advance(Time now) {
  receiver_.tick(now);
  sort_heard();
  echo().look(now);
  if (!flight_) return;
  if (flight_->job->exchange().expect == Exchange::Expect::nothing) {
    if (now >= (echo().is_due() ? flight_->gives_up : flight_->last_bit)) end(Ending::Kind::sent);
    return;
  }
  if (now < gives_up_at()) return;
  receiver_.time_is_up();
  sort_heard();
  if (flight_ && !receiver_.is_reply_under_way()) end_without_reply(now);
}

Time Exchanger::next_wake(Time now) const {
  // No silence is judged meanwhile, since the bytes that end it would not be seen.
  if (now < unwatched_until()) return unwatched_until();
  const Time tick = std::min(receiver_.next_tick(), echo().next_look());
  if (!flight_) return tick;
  if (flight_->job->exchange().expect == Exchange::Expect::nothing && !echo().is_due())
    return std::min(tick, flight_->last_bit);
  return now >= flight_->gives_up && receiver_.is_reply_under_way() ? tick : std::min(tick, gives_up_at());
}

// A reply that is damaged and has reached its length ends the exchange when the line falls silent.
Time Exchanger::gives_up_at() const {
  const SerialFlight& flight = flight_.value();
  const Exchange& exchange = flight.job->exchange();
  if (has_unsorted_bytes() || !look_like_reply(flight.strays, exchange, 1, exchange.reply_size)) return flight.gives_up;
  return std::min(flight.gives_up, flight.strays_ended + flight.job->timing->frame_gap + longest_pause());
}

void Exchanger::abort(Time now) {
  if (flight_) {
    if (flight_->last_bit == kNever) sent(now + flight_->job->serial->wire_time(flight_->job->exchange().frame.size()));
    end(Ending::Kind::unanswered);
  }
  receiver_.reset();
}

void Exchanger::sort_heard() {
  for (const Heard& heard : receiver_.take()) {
    listener_(heard, job());
    const bool is_awaited = heard.kind == Heard::Kind::reply || heard.kind == Heard::Kind::echo || heard.fits_awaited;
    unexplained_ = is_awaited ? 0 : std::min(unexplained_ + heard.bytes.size(), Bursts::kLargest);
    // It may be what is left of a late reply.
    if (heard.evidence() != Outcome::silent) late_.disturbed(heard.at);
    if (flight_) weigh(heard);
  }
  // A read can be asked again. Anything else waits on, since its own reply may follow.
  if (flight_ && flight_->had_doubtful_reply && flight_->job->is_repeatable() && !receiver_.is_reply_under_way())
    end(Ending::Kind::doubtful);
}

void Exchanger::weigh(const Heard& heard) {
  if (heard.kind == Heard::Kind::reply) return end_with_reply(heard);
  SerialFlight& flight = flight_.value();
  flight.evidence = std::max(flight.evidence, heard.evidence());
  flight.had_doubtful_reply |= heard.fits_awaited;
  flight.heard_other_master |= heard.kind == Heard::Kind::other_master;
  if (heard.kind == Heard::Kind::mismatch && flight.job->device != nullptr)
    late_.of(flight.job->station).stirred(true, heard.at);
  const bool is_damage = heard.kind == Heard::Kind::stray && !echo().may_be_damaged();
  if (!is_damage || heard.at > flight.strays_ended + flight.job->timing->byte_timeout +
                                   serial_.wire_time(heard.bytes.size()) + longest_pause())
    flight.strays.clear();
  if (is_damage && flight.strays.size() <= 2 * kLongestRtuFrame) append(flight.strays, heard.bytes);
  flight.strays_ended = heard.at;
}

void Exchanger::end_with_reply(const Heard& reply) {
  const SerialFlight& flight = flight_.value();
  const Duration response_time = reply.at - flight.last_bit - flight.job->serial->wire_time(reply.bytes.size());
  Ending& ending = end(Ending::Kind::replied);
  ending.reply = reply.bytes;
  ending.response_time = response_time;
}

void Exchanger::end_without_reply(Time now) {
  const SerialFlight& flight = flight_.value();
  const Job& job = *flight.job;
  const Exchange& exchange = job.exchange();
  if (exchange.expect == Exchange::Expect::reply && !flight.had_doubtful_reply) {
    late_.timed_out(job, now);
    if (look_like_reply(flight.strays, exchange, 0, exchange.reply_start.size()))
      late_.of(job.station).account_damaged();
  }
  end(flight.had_doubtful_reply ? Ending::Kind::doubtful : Ending::Kind::unanswered);
  receiver_.look_again();
  sort_heard();
}

Ending& Exchanger::end(Ending::Kind kind) {
  SerialFlight& flight = flight_.value();
  ending_ = flight.end(kind);
  ending_->heard_other_master = flight.heard_other_master;
  flight_.reset();
  receiver_.stop_awaiting();
  return *ending_;
}

}  // namespace rtugate
