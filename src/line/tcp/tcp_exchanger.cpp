#include "line/tcp/tcp_exchanger.h"

#include <algorithm>

namespace rtugate {
namespace {

constexpr std::size_t kMostOverdue = 32;
// Fewer bytes before the first frame are a heartbeat rather than another protocol.
constexpr std::size_t kLeastOfAnotherProtocol = 4;

std::optional<Exception> gateway_exception_in(ByteView frame) {
  const auto exception = exception_in_tcp_frame(frame);
  return exception == Exception::no_path || exception == Exception::no_reply ? exception : std::nullopt;
}

bool is_whole_reply(const Match& match, ByteView frame) {
  return match.kind == Match::Kind::reply && match.length == frame.size();
}

}  // namespace

Bytes TcpExchanger::begin(JobPtr job, Time now) {
  // A device that does not echo the id mostly gives 0, which must not pass for an echo once in a while.
  if (++transaction_ == 0) ++transaction_;
  std::erase_if(overdue_, [&](const Overdue& each) { return each.transaction == transaction_; });
  finder_.request_sent(job->timing->byte_timeout);
  flight_ = Flight{std::move(job), now};
  return frame();
}

Bytes TcpExchanger::frame() const {
  Bytes frame = flight_.value().job->exchange().frame;
  frame[0] = low_byte(transaction_ >> 8U);
  frame[1] = low_byte(transaction_);
  return frame;
}

void TcpExchanger::sent(Time now) {
  Flight& flight = flight_.value();
  const Job& job = *flight.job;
  flight.deadline = now + job.timing->response_timeout + job.timing->response_delay + job.exchange().response_delay;
  flight.gives_up = std::min(flight.deadline, job.short_wait ? now + *job.short_wait : kNever);
  if (!has_ids()) late_.sent(flight.job, now, flight.deadline);
}

void TcpExchanger::hear(ByteView bytes, Time now) {
  finder_.hear(bytes, now);
  sort(now);
}

// A reply that has begun may finish, or the next one would be taken for its rest.
Time TcpExchanger::gives_up_at() const {
  if (!flight_ || flight_->gives_up == kNever) return kNever;
  return flight_->gives_up + (finder_.is_mid_frame() ? flight_->job->timing->byte_timeout : 0ms);
}

void TcpExchanger::advance(Time now) {
  sort(now);
  if (!flight_ || now < gives_up_at()) return;
  const Flight& flight = *flight_;
  const JobPtr& job = flight.job;
  if (has_ids()) {
    if (overdue_.size() == kMostOverdue) overdue_.erase(overdue_.begin());
    overdue_.push_back({transaction_, {job, &job->exchange()}, job->exchange_id(), job->station, flight.began});
  } else if (job->exchange().expect == Exchange::Expect::reply && !flight.had_doubtful_reply) {
    late_.timed_out(*job, now);
  }
  end(flight.had_doubtful_reply ? Ending::Kind::doubtful : Ending::Kind::unanswered);
}

void TcpExchanger::abort(Time now) {
  if (flight_) {
    if (flight_->deadline == kNever) sent(now);
    end(Ending::Kind::unanswered);
  }
  finder_ = ReplyFinder{has_ids()};
  overdue_.clear();
}

Match TcpExchanger::match_awaited(ByteView bytes) const {
  return flight_ ? flight_->job->exchange().recognise({bytes}) : Match{};
}

std::vector<TcpExchanger::Overdue>::const_iterator TcpExchanger::find_overdue(ByteView bytes) const {
  return std::ranges::find(overdue_, word_at(bytes, 0), &Overdue::transaction);
}

// Every frame is passed over whole, so that its data is never searched for a reply.
Match TcpExchanger::measure(ByteView bytes) const {
  const auto overdue = find_overdue(bytes);
  Match match = overdue != overdue_.end() ? overdue->exchange->recognise({bytes}) : match_awaited(bytes);
  if (match.kind == Match::Kind::none) match = late_.recognise({bytes}, finder_.last_byte());
  return match.kind != Match::Kind::none ? match : match_any_tcp(bytes);
}

void TcpExchanger::sort(Time now) {
  while (const auto found = finder_.next([this](ByteView bytes) { return measure(bytes); }, now)) {
    const Heard heard = identify(*found);
    listener_(heard, job());
    note_habits(*found, heard.at);
    if (flight_) weigh(heard);
  }
}

void TcpExchanger::note_habits(const ReplyFinder::Found& found, Time now) {
  if (found.kind != ReplyFinder::Found::Kind::stray) {
    last_frame_ = now;
    reporter_.set_wrong_framing(false, now);
    if (stated_size(found.bytes) != found.bytes.size()) reporter_.saw(Habit::wrong_length, now);
  } else if (last_frame_ != kLongAgo) {
    reporter_.saw(Habit::stray_bytes, now);
  } else if (found.bytes.size() >= kLeastOfAnotherProtocol) {
    reporter_.set_wrong_framing(true, now);
  }
}

Heard TcpExchanger::identify(const ReplyFinder::Found& found) {
  Heard heard{.bytes = {found.bytes.begin(), found.bytes.end()}, .at = finder_.last_byte()};
  if (found.kind == ReplyFinder::Found::Kind::frame) {
    const bool fits = !found.is_early && is_whole_reply(match_awaited(found.bytes), found.bytes);
    if (has_ids() ? identify_by_id(heard, fits) : identify_by_order(heard, fits)) {
      // That says nothing of the device's pace, nor that it lives.
      if (heard.kind == Heard::Kind::late && gateway_exception_in(heard.bytes)) heard.late.station.reset();
      return heard;
    }
    heard.sender = heard.bytes[kTcpHeader - 1];
    const bool is_asked = flight_ && heard.sender == number(flight_->job->device->address);
    heard.kind = is_asked || fits ? Heard::Kind::mismatch : Heard::Kind::foreign;
    heard.has_wrong_id = fits;
  }
  // It may be what is left of a late reply.
  if (!has_ids()) late_.disturbed(heard.at);
  return heard;
}

bool TcpExchanger::identify_by_id(Heard& heard, bool fits) {
  if (flight_ && word_at(heard.bytes, 0) == transaction_) {
    heard.kind = Heard::Kind::reply;
    return fits;
  }
  heard.kind = Heard::Kind::late;
  const auto overdue = find_overdue(heard.bytes);
  if (overdue == overdue_.end()) return !fits;
  // The device began on the frame when it got it, or when it was done with the one before.
  if (is_whole_reply(overdue->exchange->recognise({heard.bytes}), heard.bytes))
    heard.late = {overdue->station, {overdue->id, heard.at - std::max(overdue->sent, last_frame_)}};
  overdue_.erase(overdue);
  return true;
}

bool TcpExchanger::identify_by_order(Heard& heard, bool fits) {
  const Candidate whole{heard.bytes, true};
  const Job* awaited = fits ? job() : nullptr;
  if (awaited != nullptr &&
      late_.contest(whole, whole.bytes.size(), awaited->station, awaited->exchange_id(), heard.at).kind !=
          Match::Kind::reply) {
    late_.account_to(awaited->station, heard.bytes, true, 0ms, heard.at);
    heard.kind = Heard::Kind::reply;
    return true;
  }
  if (!fits && late_.recognise(whole, heard.at).kind != Match::Kind::reply) return false;
  heard.late =
      late_.account(heard.bytes, awaited != nullptr ? std::optional{awaited->station} : std::nullopt, 0ms, heard.at);
  heard.kind = heard.late.credit.is_repeated ? Heard::Kind::repeated : Heard::Kind::late;
  heard.fits_awaited = fits;
  return true;
}

void TcpExchanger::weigh(const Heard& heard) {
  Flight& flight = flight_.value();
  if (heard.kind == Heard::Kind::reply) {
    const auto declined = gateway_exception_in(heard.bytes);
    Ending& ending = end(declined ? Ending::Kind::declined : Ending::Kind::replied);
    ending.reply = heard.bytes;
    ending.response_time = heard.at - ending.began;
    if (declined) ending.declined_with = *declined;
    return;
  }
  // A heartbeat says nothing about why the reply is missing.
  if (heard.kind != Heard::Kind::stray || heard.bytes.size() >= kLeastOfAnotherProtocol)
    flight.evidence = std::max(flight.evidence, heard.evidence());
  flight.had_doubtful_reply |= heard.fits_awaited;
  // A read can be asked again. Anything else waits on, since its own reply may follow.
  if (flight.had_doubtful_reply && flight.job->is_repeatable()) end(Ending::Kind::doubtful);
}

Ending& TcpExchanger::end(Ending::Kind kind) {
  ending_ = flight_.value().end(kind);
  flight_.reset();
  return *ending_;
}

}  // namespace rtugate
