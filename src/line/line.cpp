#include "line/line.h"

#include <fmt/core.h>

#include <algorithm>

#include "drivers/modbus/modbus_driver.h"
#include "line/diagnosis.h"

namespace rtugate {

Line::Line(LineSetup setup, TrafficSink sink)
    : setup_(std::move(setup)),
      sink_(std::move(sink)),
      stations_(setup_.devices),
      receiver_(setup_.echo, setup_.timing.byte_timeout) {
  if (!setup_.devices.empty()) stream_ = stations_.driver(0).stream();
  if (stream_ != nullptr) {
    receiver_.follow([this](const Candidate& candidate) { return stream_->recognise(candidate); },
                     setup_.devices[0].timing.byte_timeout);
  }
}

const Timing& Line::timing_of(const Job& job) const {
  return job.station == kBroadcast ? setup_.timing : setup_.devices[job.request.device].timing;
}

const SerialSettings& Line::serial_of(const Job& job) const {
  return job.station == kBroadcast ? setup_.serial : setup_.devices[job.request.device].serial;
}

void Line::submit(Request request, Time now) {
  const auto job = std::make_shared<Job>();
  job->station = request.device == kBroadcast ? kBroadcast : stations_.index_of(request.device);
  job->waiters = {{request.client, request.ticket}};
  job->changes_state = changes_state(request.pdu);
  job->request = std::move(request);
  if (job->station != kBroadcast) ++stations_[job->station].counters.requests;
  if (port_ == Port::missing) return refuse(job, Exception::no_path, now);
  if (stream_ != nullptr) return answer_from_stream(job, now);

  job->plan = plan_for(job->request);
  const bool keeps_order = !arbiter_.has_waiting(job->request.client, job->station);
  // A read that needs no exchange may still depend on the client's earlier write.
  if (job->plan.exchanges.empty() && (keeps_order || is_exception(job->plan.answer(0))))
    return complete(job, std::nullopt, now);
  if (keeps_order && serve_from_cache(job, now)) return;
  if (stopping_ || arbiter_.size() >= kMostWaiting) return refuse(job, Exception::busy, now);
  if (!admit(*job, now)) return refuse(job, Exception::no_reply, now);
  job->shareable =
      timing_of(*job).share_reads && job->request.pdu[0] <= function::read_input && job->request.gathered.empty();
  next_expiry_ = std::min(next_expiry_, job->request.start_by);
  arbiter_.add(job);
}

Plan Line::plan_for(const Request& request) const {
  if (request.device == kBroadcast) return broadcast_plan(setup_.protocol, request.pdu, setup_.broadcast_delay);
  Driver& driver = stations_.driver(request.device);
  return request.gathered.empty() ? driver.plan(request.pdu) : driver.gather(request.gathered);
}

bool Line::admit(Job& job, Time now) {
  if (job.station == kBroadcast || job.is_probe || job.plan.exchanges.empty()) return true;
  Station& station = stations_[job.station];
  const RequestKind kind = kind_of(job.request.pdu);
  if (!station.health.is_rationed(kind)) return true;
  job.is_probe = probes_.admit({job.station, kind, station.last_failure, station.health.failures_of(kind)}, now);
  if (!job.is_probe) ++station.counters.refused_offline;
  return job.is_probe;
}

bool Line::serve_from_cache(const JobPtr& job, Time now) {
  if (job->request.fresh || job->is_started() || job->station == kBroadcast) return false;
  Station& station = stations_[job->station];
  const auto range = station.cache.is_empty() ? std::nullopt : parse_read(job->request.pdu);
  auto hit = range ? station.cache.find(job->request.device, *range, now) : std::nullopt;
  if (!hit) return false;
  ++station.counters.cached;
  finish(job, {.pdu = std::move(hit->answer), .sampled = hit->sampled}, now);
  return true;
}

void Line::answer_from_stream(const JobPtr& job, Time now) {
  const bool is_fresh = is_stream_fresh(now);
  Answer answer{.pdu = stream_->answer(job->request.pdu, is_fresh), .sampled = stream_heard_};
  for (std::size_t n = 1; n < job->request.gathered.size(); ++n) {
    answer.more.push_back(stream_->answer(read_request(job->request.gathered[n]), is_fresh));
  }
  finish(job, answer, now);
}

void Line::cancel(ClientId client, Time now) {
  for (const JobPtr& job : arbiter_.jobs_of(client)) {
    if (job->changes_state) {
      if (!job->is_started() && !job->request.continues_write)
        finish(job, {.pdu = exception_for(job->request.pdu, Exception::busy)}, now);
      continue;
    }
    std::erase_if(job->waiters, [&](const Job::Waiter& waiter) { return waiter.client == client; });
    if (job->seated.size() > 1) {
      arbiter_.unseat(job, client);
    } else if (!flight_ || flight_->job != job) {
      finish(job, {}, now);
    }
  }
}

void Line::port_opened(Time now, bool takes_wire_time) {
  if (port_ == Port::missing) notices_.add(Notice::Level::info, "the port is open again", now);
  port_ = Port::open;
  port_error_.clear();
  takes_wire_time_ = takes_wire_time;
  // Nothing is known of what was on the wire a moment ago.
  quiet_since_ = std::max(quiet_since_, now);
  probes_.line_became_idle(now);
}

void Line::port_lost(const std::string& reason, Time now) {
  if (reason != port_error_) notices_.add(Notice::Level::error, reason, now);
  if (port_ == Port::open) ++counters_.port_losses;
  port_ = Port::missing;
  port_error_ = reason;
  if (flight_) {
    if (flight_->last_bit == kNever)
      sent(now + serial_of(*flight_->job).wire_time(flight_->job->exchange().frame.size()));
    raise_guard(land(now));  // The adapter may be back before the reply is.
  }
  receiver_.reset();
  stations_.invalidate_all(now);
  if (stream_ != nullptr) stream_->reset();
  jammed_ = told_of_echo_ = false;
  refuse_all(Exception::no_path, now);
}

void Line::stop(Time now) {
  stopping_ = true;
  refuse_all(Exception::busy, now);
}

Time Line::settled_at() const { return std::max(stations_.guarded_until(), landed_ + pause_); }

void Line::expire(Time now) {
  next_expiry_ = kNever;
  for (const JobPtr& job : arbiter_.all_jobs()) {
    if (job->is_started()) continue;
    if (job->request.start_by <= now) {
      refuse(job, Exception::busy, now);
    } else {
      next_expiry_ = std::min(next_expiry_, job->request.start_by);
    }
  }
}

// 06 and 0A tell a client that nothing was sent, so a write that has started gets neither.
void Line::refuse_all(Exception unstarted, Time now) {
  for (const JobPtr& job : arbiter_.all_jobs()) {
    if (flight_ && flight_->job == job) continue;
    const bool is_in_doubt = job->is_started() && (job->changes_state || unstarted == Exception::busy);
    refuse(job, is_in_doubt ? Exception::no_reply : unstarted, now);
  }
}

void Line::complete(const JobPtr& job, std::optional<Pdu> early, Time now) {
  const Request& request = job->request;
  Answer answer{.pdu = early ? std::move(*early) : job->plan.answer(0), .sampled = std::min(job->started, now)};
  for (std::size_t n = 1; !early && job->is_started() && n < request.gathered.size(); ++n)
    answer.more.push_back(job->plan.answer(n));
  if (job->is_started() && !job->changes_state) remember(*job, answer);
  if (job->got_reply) judge_health(*job, true, now);
  finish(job, answer, now);
}

void Line::remember(const Job& job, const Answer& answer) {
  const Request& request = job.request;
  const Duration keep_for = request.keep_for > 0ms ? request.keep_for : timing_of(job).max_age;
  Cache& cache = stations_[job.station].cache;
  const auto range = keep_for == 0ms && cache.is_empty() ? std::nullopt : parse_read(request.pdu);
  if (range) cache.store(request.device, *range, answer.pdu, answer.sampled, keep_for);
  for (std::size_t n = 1; n < request.gathered.size(); ++n) {
    cache.store(request.device, request.gathered[n], answer.more.empty() ? answer.pdu : answer.more[n - 1],
                answer.sampled, keep_for);
  }
}

void Line::fail(const JobPtr& job, Time now) {
  judge_health(*job, false, now);
  refuse(job, Exception::no_reply, now);
  for (const JobPtr& other : arbiter_.all_jobs()) {
    if (other->station == job->station && !other->is_started() && !admit(*other, now))
      refuse(other, Exception::no_reply, now);
  }
}

void Line::refuse(const JobPtr& job, Exception exception, Time now) {
  if (exception == Exception::busy) ++counters_.busy_refusals;
  finish(job, {.pdu = exception_for(job->request.pdu, exception)}, now);
}

void Line::finish(const JobPtr& job, const Answer& answer, Time now) {
  for (const Job::Waiter& waiter : job->waiters) {
    answers_.push_back({waiter.client, waiter.ticket, answer.pdu, answer.more, answer.sampled, job->is_started()});
    if (job->station == kBroadcast || !is_exception(answer.pdu)) continue;
    DeviceCounters& counters = stations_[job->station].counters;
    const Exception exception = exception_in(answer.pdu);
    if (exception == Exception::no_reply) ++counters.failures;
    if (exception < Exception::busy || (exception != Exception::no_reply && job->got_reply)) ++counters.exceptions;
  }
  if (job->changes_state && job->is_started()) stations_.invalidate(*job, now);
  if (job->is_probe) probes_.ended(job->failed_tries > 0 ? job->cost : 0ms, now);
  stations_.release(*job);
  arbiter_.remove(job);
}

void Line::judge_health(const Job& job, bool answered, Time now) {
  Station& station = stations_[job.station];
  const DeviceState before = station.health.state();
  if (answered) {
    station.health.answered(kind_of(job.request.pdu));
  } else {
    station.health.failed(kind_of(job.request.pdu));
    station.last_failure = now;
  }
  if (station.health.state() != before) note_state(station, station.health.state(), now);
}

void Line::note_state(const Station& station, DeviceState state, Time now) {
  const Device& device = setup_.devices[station.device];
  if (state == DeviceState::online) return notices_.add(Notice::Level::info, device.label() + " is online", now);
  notices_.add(Notice::Level::warning,
               fmt::format("{} is offline. {}", device.label(), diagnose(device, state, station.counters).text), now);
}

void Line::peek(const Peeker& peeker) const {
  if (stream_ == nullptr) return;
  const Device& talker = setup_.devices[0];
  for (const Point& point : talker.profile->points)
    peeker(talker, point.range(), stream_->answer(read_request(point.range()), true), stream_heard_);
}

LineStatus Line::status(Time now) const {
  LineStatus status{.port_open = port_ == Port::open,
                    .port_error = port_error_,
                    .jammed = jammed_,
                    .unannounced_echo = receiver_.echo().is_unannounced(),
                    .missing_echo = receiver_.echo().is_missing(),
                    .waiting = arbiter_.size(),
                    .counters = counters_};
  for (std::size_t device = 0; device < setup_.devices.size(); ++device) {
    const Station& station = stations_[stations_.index_of(device)];
    if (!setup_.devices[device].listed && station.counters.requests == 0) continue;
    DeviceState state = station.health.state();
    if (stream_ != nullptr) state = is_stream_fresh(now) ? DeviceState::online : DeviceState::offline;
    status.devices.push_back({device, port_ == Port::missing ? DeviceState::offline : state, station.counters});
  }
  return status;
}

}  // namespace rtugate
