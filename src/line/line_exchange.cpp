#include <algorithm>

#include "line/diagnosis.h"
#include "line/line.h"
#include "modbus/rtu.h"

namespace rtugate {
namespace {

// Beyond the guard a late reply is looked for only to explain the timeout.
constexpr Duration kLateRepliesNoticed = 5s;

Duration patience(const Timing& timing, const Exchange& exchange) {
  return timing.response_timeout + timing.response_delay + exchange.response_delay;
}

}  // namespace

void Line::hear(ByteView bytes, Time now) {
  quiet_since_ = std::max(quiet_since_, now);
  receiver_.hear(bytes, now);
  digest(now);
}

std::optional<Transmission> Line::advance(Time now) {
  receiver_.tick(now);
  digest(now);
  if (stream_state_ == DeviceState::online && !is_stream_fresh(now)) {
    stream_state_ = DeviceState::offline;
    note_state(stations_[0], stream_state_, now);
  }
  if (flight_) check_flight(now);
  if (now >= next_expiry_) expire(now);
  while (!flight_ && port_ == Port::open) {
    const Arbiter::Choice choice = choose(now);
    if (!choice.job) break;
    if (choice.job->plan.exchanges.empty()) {
      complete(choice.job, std::nullopt, now);
    } else if (!serve_from_cache(choice.job, now)) {
      if (now >= clear_to_send_at(*choice.job)) return begin(choice, now);
      blocked_by_late_reply_ =
          (blocked_by_late_reply_ && blocked_since_ != kNever) || receiver_.is_late_reply_under_way();
      blocked_since_ = std::min(blocked_since_, now);
      if (now < jammed_at(*choice.job)) return std::nullopt;
      ++counters_.jams;
      if (!std::exchange(jammed_, true)) notices_.add(Notice::Level::error, jam_diagnosis().text, now);
      refuse_all(Exception::no_reply, now);
    }
  }
  blocked_since_ = kNever;
  return std::nullopt;
}

Time Line::next_wake(Time now) const {
  Time wake = std::min(receiver_.next_tick(), next_expiry_);
  if (stream_state_ == DeviceState::online)
    wake = std::min(wake, stream_heard_ + setup_.devices[0].timing.max_age + 1ns);
  if (flight_) {
    const bool expects_nothing = flight_->job->exchange().expect == Exchange::Expect::nothing;
    if (expects_nothing && !receiver_.echo().is_due()) return std::min(wake, flight_->last_bit);
    return now >= flight_->deadline && receiver_.is_reply_under_way() ? wake : std::min(wake, flight_->deadline);
  }
  if (port_ != Port::open) return wake;
  const Arbiter::Choice choice = choose(now);
  if (!choice.job) return std::min(wake, choice.retry_at);
  if (choice.job->plan.exchanges.empty()) return now;
  return std::min({wake, clear_to_send_at(*choice.job), blocked_since_ == kNever ? kNever : jammed_at(*choice.job)});
}

Arbiter::Choice Line::choose(Time now) const {
  return arbiter_.choose(now, [this](const Job& job) { return stations_.ready_at(job); });
}

Duration Line::silence_before(const Job& job) const {
  Duration gap = std::max(timing_of(job).frame_gap, pause_);
  if (job.station == kBroadcast) {
    for (const Device& device : setup_.devices) gap = std::max(gap, device.timing.frame_gap);
  }
  return gap;
}

Time Line::clear_to_send_at(const Job& job) const {
  return receiver_.is_late_reply_under_way() ? kNever : quiet_since_ + silence_before(job);
}

Time Line::jammed_at(const Job& job) const {
  Duration late_reply{};
  for (std::size_t n = 0; blocked_by_late_reply_ && n < setup_.devices.size(); ++n) {
    const Device& device = setup_.devices[n];
    late_reply = std::max(late_reply, device.timing.byte_timeout + device.serial.wire_time(2 * kLongestRtuFrame));
  }
  return blocked_since_ + silence_before(job) + timing_of(job).response_timeout +
         serial_of(job).wire_time(kLongestRtuFrame) + late_reply;
}

Transmission Line::begin(const Arbiter::Choice& choice, Time now) {
  Job& job = *choice.job;
  const Exchange& exchange = job.exchange();
  const SerialSettings& serial = serial_of(job);
  const bool is_broadcast = job.station == kBroadcast;
  receiver_.await(exchange, timing_of(job).byte_timeout,
                  takes_wire_time_ ? now + serial.wire_time(2 * exchange.frame.size() - 1) : kLongAgo);
  digest(now);
  arbiter_.begin_turn(choice);
  if (!job.is_started()) {
    if (job.shareable && !is_broadcast) stations_[job.station].counters.shared += arbiter_.share(choice.job);
    if (job.changes_state) stations_.invalidate(job, now);
    if (job.changes_state && !is_broadcast) stations_[job.station].writer = &job;
    job.started = now;
  }
  if (std::exchange(jammed_, false)) notices_.add(Notice::Level::info, "the line falls silent again", now);
  ++counters_.frames_sent;
  if (is_broadcast) ++counters_.broadcasts;
  probes_.line_became_busy(now);
  blocked_since_ = kNever;
  flight_ = Flight{choice.job, now};
  return {exchange.frame, serial};
}

void Line::sent(Time last_bit) {
  Flight& flight = flight_.value();
  const Job& job = *flight.job;
  const Exchange& exchange = job.exchange();
  const Timing& timing = timing_of(job);
  const bool is_broadcast = job.station == kBroadcast;
  if (sink_) {
    sink_({std::nullopt, flight.started, flight.started - quiet_since_, exchange.frame,
           is_broadcast ? nullptr : &setup_.devices[job.request.device], job.request.client_name});
  }
  flight.last_bit = quiet_since_ = shown_until_ = last_bit;
  // A UART or a USB adapter may hand over nothing until the whole reply has come.
  const Duration reply_time = serial_of(job).wire_time(std::max<std::size_t>(exchange.reply_size, 1));
  const bool expects_nothing = exchange.expect == Exchange::Expect::nothing;
  flight.deadline = last_bit + (expects_nothing ? timing.byte_timeout : patience(timing, exchange) + reply_time);
  if (!is_broadcast && timing.min_interval > 0ms) stations_[job.station].next_frame = last_bit + timing.min_interval;
}

void Line::check_flight(Time now) {
  const Flight& flight = flight_.value();
  if (flight.job->exchange().expect == Exchange::Expect::nothing) {
    if (now >= (receiver_.echo().is_due() ? flight.deadline : flight.last_bit)) go_on(land(now).job, now);
    return;
  }
  if (now < flight.deadline) return;
  receiver_.time_is_up();
  digest(now);
  if (flight_ && !receiver_.is_reply_under_way()) on_timeout(now);
}

Line::Flight Line::land(Time now) {
  Flight flight = std::move(flight_.value());
  flight_.reset();
  Job& job = *flight.job;
  const Timing& timing = timing_of(job);
  receiver_.stop_awaiting();
  pause_ = std::max(timing.pause_after, job.exchange().pause_after);
  landed_ = now;
  const Duration cost = now - flight.started + std::max(pause_, timing.frame_gap);
  job.cost += cost;
  counters_.load.add(cost, now);
  probes_.line_became_idle(now);
  arbiter_.end_turn(job);
  return flight;
}

void Line::raise_guard(const Flight& flight) {
  const Job& job = *flight.job;
  const Exchange& exchange = job.exchange();
  if (exchange.expect == Exchange::Expect::nothing) return;
  const Timing& timing = timing_of(job);
  const Time until = flight.deadline + patience(timing, exchange) + timing.frame_gap;
  stations_.guard_of(job) = {until, &job};
  receiver_.expect_late(job.request.device, exchange.recognise, flight.last_bit, until + kLateRepliesNoticed);
}

void Line::on_reply(const Heard& reply, Time now) {
  const Flight flight = land(now);
  const JobPtr& job = flight.job;
  stations_[job->station].counters.record_reply(
      reply.at - flight.last_bit - serial_of(*job).wire_time(reply.bytes.size()), now);
  // This may have been the reply to the try before, with this try's own still to come.
  if (job->failed_tries > 0) raise_guard(flight);
  job->failed_tries = 0;
  job->got_reply = true;
  const auto& take = job->exchange().on_reply;
  if (auto early = take ? take(reply.bytes) : std::nullopt) return complete(job, std::move(early), now);
  go_on(job, now);
}

void Line::on_timeout(Time now) {
  const Flight flight = land(now);
  const JobPtr& job = flight.job;
  const Exchange& exchange = job->exchange();
  const Timing& timing = timing_of(*job);
  raise_guard(flight);
  if (exchange.expect == Exchange::Expect::maybe_reply) return go_on(job, now);
  DeviceCounters& counters = stations_[job->station].counters;
  counters.record(flight.evidence);
  const bool may_repeat = (!exchange.changes_state || timing.retry_writes) && !job->is_probe && !stopping_;
  if (++job->failed_tries > timing.retries || !may_repeat || job->waiters.empty()) return fail(job, now);
  ++counters.retries;
}

void Line::go_on(const JobPtr& job, Time now) {
  if (job->station != kBroadcast)
    stations_[job->station].holder = job->exchange().ends_inside_value ? job.get() : nullptr;
  if (++job->next_exchange == job->plan.exchanges.size()) return complete(job, std::nullopt, now);
  if (stopping_ || job->waiters.empty()) refuse(job, Exception::no_reply, now);
}

void Line::digest(Time now) {
  for (Heard& heard : receiver_.take()) {
    count(heard, now);
    if (sink_) show(heard);
    if (stream_ != nullptr) {
      follow_stream(heard, now);
    } else if (heard.kind == Heard::Kind::reply) {
      on_reply(heard, now);
    }
  }
  const EchoWatch& echo = receiver_.echo();
  if ((echo.is_unannounced() || echo.is_missing()) && !std::exchange(told_of_echo_, true)) {
    notices_.add(Notice::Level::warning,
                 (echo.is_missing() ? missing_echo_diagnosis() : unannounced_echo_diagnosis()).text, now);
  }
}

void Line::count(const Heard& heard, Time now) {
  Outcome evidence = Outcome::silent;
  switch (heard.kind) {
    case Heard::Kind::reply:
      break;
    case Heard::Kind::echo:
      ++counters_.echoes;
      break;
    case Heard::Kind::mismatch:
      evidence = Outcome::mismatched;
      break;
    case Heard::Kind::stray:
      counters_.stray_bytes += heard.bytes.size();
      evidence = Outcome::garbled;
      break;
    case Heard::Kind::foreign:
      ++counters_.foreign_frames;
      evidence = Outcome::foreign;
      if (flight_ && flight_->job->station != kBroadcast)
        stations_[flight_->job->station].counters.foreign_address = heard.sender;
      break;
    case Heard::Kind::late:
      stations_.of_device(heard.device)
          .counters.record_late_reply(heard.at - heard.asked -
                                      setup_.devices[heard.device].serial.wire_time(heard.bytes.size()));
      break;
    case Heard::Kind::other_master:
      ++counters_.other_master_frames;
      if (now > std::exchange(counters_.last_other_master, now) + 10min) {
        notices_.add(Notice::Level::warning, second_master_diagnosis().text, now);
      }
  }
  if (flight_) flight_->evidence = std::max(flight_->evidence, evidence);
}

void Line::show(Heard heard) {
  const Job* job = flight_ && flight_->job->station != kBroadcast ? flight_->job.get() : nullptr;
  const Device* device = job != nullptr ? &setup_.devices[job->request.device] : nullptr;
  if (stream_ != nullptr || heard.kind == Heard::Kind::late) device = &setup_.devices[heard.device];
  const Time began = heard.at - (device != nullptr ? device->serial : setup_.serial).wire_time(heard.bytes.size());
  const Duration gap = std::max<Duration>(began - shown_until_, 0ms);
  shown_until_ = std::max(shown_until_, heard.at);
  sink_({heard.kind, heard.at, gap, std::move(heard.bytes), device,
         job != nullptr && heard.kind != Heard::Kind::late ? job->request.client_name : nullptr});
}

bool Line::is_stream_fresh(Time now) const { return now <= stream_heard_ + setup_.devices[0].timing.max_age; }

void Line::follow_stream(const Heard& heard, Time now) {
  Station& station = stations_[0];
  const Duration wire_time = setup_.devices[0].serial.wire_time(heard.bytes.size());
  counters_.load.add(wire_time, now);
  if (heard.kind == Heard::Kind::foreign) station.counters.foreign_address = heard.sender;
  if (heard.kind != Heard::Kind::reply) {
    return station.counters.record(heard.kind == Heard::Kind::foreign ? Outcome::foreign : Outcome::garbled);
  }
  if (!stream_->take(heard.bytes)) return;
  station.counters.record(Outcome::replied);
  station.counters.last_reply = stream_heard_ = heard.at;
  if (std::exchange(stream_state_, DeviceState::online) != DeviceState::online) note_state(station, stream_state_, now);
}

}  // namespace rtugate
