#include "line/jobs/job_queue.h"

#include <algorithm>

#include "drivers/modbus/modbus_driver.h"
#include "drivers/protocols.h"
#include "drivers/text/text_driver.h"

namespace rtugate {
namespace {

constexpr Duration kLongestGathering = 1ms;

}  // namespace

JobPtr JobQueue::make_job(Request request, Time now) {
  auto job = std::make_shared<Job>();
  job->serial_number = ++jobs_made_;
  job->station = request.device == kBroadcast ? kBroadcast : stations_.index_of(request.device);
  job->device = request.device == kBroadcast ? nullptr : &setup_.devices[request.device];
  job->timing = job->device != nullptr ? &job->device->timing : &setup_.timing;
  job->serial = job->device != nullptr ? &job->device->serial : &setup_.serial;
  job->changes_state = changes_state(request.pdu);
  job->retries = job->timing->retries;
  job->submitted = now;
  job->request = std::move(request);
  job->waiters = {{job->request.client, job->request.ticket}};
  job->shareable =
      job->timing->share_reads && job->request.pdu[0] <= function::read_input && job->request.gathered.empty();
  if (job->device != nullptr) ++stations_[job->station].counters.requests;
  return job;
}

JobPtr JobQueue::make_marker(const JobPtr& waiting, const Exchange& marker) {
  const Request& request = waiting->request;
  return std::make_shared<Job>(Job{.request = {.client = request.client,
                                               .client_name = request.client_name,
                                               .device = request.device,
                                               .pdu = request.pdu,
                                               .host = request.host},
                                   .serial_number = ++jobs_made_,
                                   .station = waiting->station,
                                   .device = waiting->device,
                                   .timing = waiting->timing,
                                   .serial = waiting->serial,
                                   .plan = {{marker}},
                                   .is_marker = true,
                                   .marks_for = waiting,
                                   .is_proven = true});
}

Plan JobQueue::plan_for(const Request& request) const {
  if (request.device == kBroadcast) {
    if (broadcasts_in_modbus(setup_.devices))
      return broadcast_plan(setup_.protocol, request.pdu, setup_.broadcast_delay, setup_.timing.crc_order);
    if (broadcasts_in_text(setup_.devices, setup_.serial))
      return text_broadcast_plan(setup_.devices.front(), request.pdu, setup_.broadcast_delay);
    return rtugate::refuse(request.pdu, Exception::no_path);
  }
  Driver& driver = stations_.driver(request.device);
  return request.gathered.empty() ? driver.plan(request.pdu) : driver.gather(request.gathered);
}

bool JobQueue::answer_without_line(const JobPtr& job, Time now) {
  const bool keeps_order = !arbiter_.has_waiting(job->request.client, job->station);
  // A read that needs no exchange may still depend on the client's earlier write.
  if (job->plan.exchanges.empty() && (keeps_order || is_exception(job->plan.answer(0)))) {
    complete(job, std::nullopt, now);
    return true;
  }
  return keeps_order && serve_from_memory(job, now);
}

bool JobQueue::serve_from_memory(const JobPtr& job, Time now) {
  if (job->is_started() || job->device == nullptr) return false;
  const std::size_t device = job->request.device;
  const Store& store = stations_.store(device);
  const Duration max_age = job->request.max_age.value_or(job->timing->max_age);
  const auto range = max_age == 0ms || store.is_empty() ? std::nullopt : parse_read(job->request.pdu);
  if (!range) return false;
  const auto found = stations_.find(device, {*range, std::max(now - max_age, store.changed_at())});
  if (!found || found->doubted <= now) return false;
  ++stations_[job->station].counters.cached;
  finish(job, {.pdu = found->answer(range->table)}, now);
  return true;
}

void JobQueue::add(const JobPtr& job) {
  next_expiry_ = std::min(next_expiry_, job->request.start_by);
  if (job->shareable && job->device != nullptr) {
    Station::Gathering& gathering = stations_[job->station].gathering;
    if (gathering.missing > 0 && gathering.read == job->request.pdu) --gathering.missing;
  }
  arbiter_.add(job);
}

void JobQueue::begin_turn(const Arbiter::Choice& choice, Time now) {
  Job& job = *choice.job;
  arbiter_.begin_turn(choice);
  if (job.is_started()) return;
  if (job.changes_state) stations_.changed(job.station, now);
  if (job.device != nullptr && job.shareable) stations_[job.station].counters.shared += arbiter_.share(choice.job);
  stations_.begin(job);
  job.started = now;
}

void JobQueue::complete(const JobPtr& job, std::optional<Pdu> early, Time now) {
  const Request& request = job->request;
  Answer answer{.pdu = early ? *early : job->plan.answer(0)};
  answer.has_each = !request.gathered.empty() && !early && job->is_started();
  for (std::size_t n = 0; answer.has_each && n < request.gathered.size(); ++n)
    remember(*job, request.gathered[n], job->plan.answer(n), now);
  if (!answer.has_each) remember(*job, answer.pdu, now);
  if (job->is_started() && job->shareable && setup_.is_modbus_tcp())
    stations_[job->station].gathering = {request.pdu, job->waiters.size(), now + kLongestGathering};
  finish(job, std::move(answer), now);
}

// A refusal of a gathered read does not tell which of its ranges is at fault.
void JobQueue::remember(const Job& job, const Pdu& answer, Time now) {
  const Request& request = job.request;
  if (job.device == nullptr || (!request.gathered.empty() && is_refusal(answer))) return;
  for (const Range& range : request.gathered) remember(job, range, answer, now);
  // The status page shows the points of a profile.
  const bool has_reader = request.is_poll() || request.max_age.value_or(job.timing->max_age) > 0ms ||
                          job.device->profile || !stations_.store(request.device).is_empty();
  if (const auto range = has_reader && request.gathered.empty() ? parse_read(request.pdu) : std::nullopt)
    remember(job, *range, answer, now);
}

void JobQueue::remember(const Job& job, const Range& range, const Pdu& answer, Time now) {
  const Request& request = job.request;
  Store& store = stations_.store(request.device);
  const bool is_poll = request.is_poll();
  if (is_refusal(answer)) return store.refused(range, exception_in(answer), is_poll, now);
  if (is_exception(answer)) {
    // Nobody need wait any longer for what a write has put out of date.
    if (is_poll) store.forget_outdated(range, now);
    return;
  }
  const Time sampled = std::min(job.started, now);
  Store::Entry entry{range,
                     {.words = parse_read_answer(range, answer).value_or(Words{}), .sampled = sampled},
                     stations_.driver(request.device).cuts_in(range),
                     is_poll ? sampled + request.keep_for : kLongAgo,
                     0,
                     request.period};
  if (entry.sample.words.empty()) entry.sample.verbatim = answer;
  if (entry.sample.words.empty() && is_poll) store.forget(range);
  store.keep(std::move(entry));
}

void JobQueue::remember_write(const Job& job, Time now) {
  stations_.changed(job.station, now);
  const auto write = job.writes_sent > 0 ? written_by(job.request.pdu) : std::nullopt;
  for (std::size_t device = 0; write && device < setup_.devices.size(); ++device) {
    if (job.station == kBroadcast || job.station == stations_.index_of(device))
      stations_.store(device).expect(*write, job.started, now);
  }
}

void JobQueue::finish(const JobPtr& job, Answer answer, Time now) {
  answer.was_sent = job->is_started();
  answer.may_have_written = job->writes_sent > 0;
  answer.correct_exception();
  for (const Job::Waiter& waiter : job->waiters) {
    std::tie(answer.client, answer.ticket) = std::tie(waiter.client, waiter.ticket);
    answers_.push_back(answer);
    if (job->device != nullptr) stations_[job->station].counters.record_answer(answer.pdu, job->got_reply, now);
  }
  if (job->changes_state && job->is_started()) remember_write(*job, now);
  stations_.release(*job);
  arbiter_.remove(job);
}

void JobQueue::refuse(const JobPtr& job, Exception exception, Time now) {
  if (exception == Exception::busy) ++counters_.busy_refusals;
  Answer answer{.pdu = exception_for(job->request.pdu, exception)};
  if (job->request.is_poll()) remember(*job, answer.pdu, now);
  finish(job, std::move(answer), now);
}

void JobQueue::refuse_all(Exception exception, Time now) {
  for (const JobPtr& job : arbiter_.all_jobs()) refuse(job, exception, now);
}

void JobQueue::stop(const Job* on_wire, Time now) {
  for (const JobPtr& job : arbiter_.all_jobs()) {
    if (job.get() != on_wire && !(job->changes_state && job->is_started())) refuse(job, Exception::busy, now);
  }
}

bool JobQueue::withdraw(const Job::Waiter& waiter, bool is_given_up, const Job* on_wire, Time now) {
  const auto jobs = arbiter_.jobs_of(waiter.client);
  const auto found =
      std::ranges::find_if(jobs, [&](const JobPtr& each) { return std::ranges::count(each->waiters, waiter) > 0; });
  if (found == jobs.end()) return false;
  const JobPtr& job = *found;
  job->is_called_off = job->request.is_safe_value && job->changes_state;
  if (job->is_started() && (job->changes_state || !is_given_up)) return false;
  erase(job->waiters, waiter);
  // It is about to be asked again.
  if (!is_given_up && job->device != nullptr) --stations_[job->station].counters.requests;
  if (job->turn_takers.size() > 1) {
    arbiter_.remove_client(job, waiter.client);
  } else if (job.get() != on_wire) {
    finish(job, {}, now);
  }
  return true;
}

void JobQueue::expire(Time now) {
  if (now < next_expiry_) return;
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

}  // namespace rtugate
