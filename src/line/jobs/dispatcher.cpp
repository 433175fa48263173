#include "line/jobs/dispatcher.h"

#include <algorithm>

namespace rtugate {
namespace {

// Enough to find out that a device has no marker.
constexpr int kMostDoubtfulTries = 6;
// What is taken for the pace of a device that has not replied yet, and how much a network may add to it.
constexpr int kRepliesPerTimeout = 8;
constexpr Duration kJitter = 10ms;

// A later step may only make sense right after the first, so a command of several steps starts again.
bool take_retry(Job& job, int most) {
  const std::size_t steps_before = job.exchange().steps_before;
  if (steps_before == 0) return ++job.failed_tries <= most;
  if (++job.restarts > most || job.exchange().changes_state) return false;
  job.next_exchange -= steps_before;
  return true;
}

}  // namespace

template <typename Change>
void Dispatcher::change_health(std::size_t station, Time now, const Change& change) {
  Station& known = stations_[station];
  const DeviceState before = known.health.state();
  change(known.health);
  if (known.health.state() != before)
    reporter_.state_changed(setup_.devices[known.device], known.health.state(), known.counters, now);
}

void Dispatcher::show_life(std::size_t station, Time now) {
  change_health(station, now, [](Health& health) { health.showed_life(); });
}

void Dispatcher::admit(const JobPtr& job, Time now) {
  if (refuse_if_held_back(job, now)) return;
  rationing_.make_client_pay(*job, now);
  queue_.add(job);
  note_idleness(now);
}

bool Dispatcher::refuse_if_held_back(const JobPtr& job, Time now) {
  if (job->is_started() || rationing_.admit(*job, now)) return false;
  ++stations_[job->station].counters.refused_offline;
  queue_.refuse(job, Exception::no_reply, now);
  return true;
}

Time Dispatcher::ready_at(const Job& job) const {
  const Time free = stations_.ready_at(job);
  if (free == kNever || job.plan.exchanges.empty()) return free;
  return std::max({free, rationing_.ready_at(job), late_.ready_at(job)});
}

Arbiter::Choice Dispatcher::choose(Time now) const {
  return queue_.arbiter().choose(now, [this](const Job& job) { return ready_at(job); });
}

bool Dispatcher::settle_without_frame(const JobPtr& job, Time now) {
  if (stations_.is_barred(*job)) {
    queue_.refuse(job, Exception::no_path, now);
    return true;
  }
  // Markers and rests could keep a read in doubt for long after its client has given up.
  if (job->doubtful_tries > 0 && !job->changes_state &&
      now - late_.of(job->station).longest_silence() >= job->request.start_by) {
    queue_.refuse(job, Exception::no_reply, now);
    return true;
  }
  if (!job->plan.exchanges.empty()) return queue_.serve_from_memory(job, now) || refuse_if_held_back(job, now);
  queue_.complete(job, std::nullopt, now);
  return true;
}

JobPtr Dispatcher::begin(const Arbiter::Choice& choice, Time now) {
  Job& job = *choice.job;
  if (job.device != nullptr) {
    Station& station = stations_[job.station];
    if (JobPtr marker = marker_for(choice.job, now)) {
      queue_.lend_turn(choice);
      if (marker->is_probe()) queue_.refuse(choice.job, Exception::no_reply, now);
      return marker;
    }
    job.is_proven = station.health.record_of(kind_of(job.request.pdu)).was_answered;
    if (job.timing->learns_timeout && job.is_repeatable() && !job.changes_state && !job.is_probe()) {
      job.short_wait.reset();
      if (rationing_.may_wait_briefly(now)) {
        job.short_wait = station.learnt_timeout.wait(job.timing->response_timeout) + job.timing->response_delay +
                         job.exchange().response_delay;
      }
    }
  }
  if (job.exchange().changes_state) ++job.writes_sent;
  queue_.begin_turn(choice, now);
  rationing_.frame_begins(job, now);
  return choice.job;
}

JobPtr Dispatcher::marker_for(const JobPtr& job, Time now) {
  Recovery& recovery = late_.of(job->station);
  const auto exchange = recovery.marker_for(*job, now);
  // A probe is sent to a device that is silent, so it waits for no marker.
  if (exchange && !(job->is_probe() && !job->is_started())) {
    ++job->markers;
    return queue_.make_marker(job, *exchange);
  }
  if (job->is_started()) return nullptr;
  rationing_.job_begins(*job, now);
  // A read would keep the devices waiting whose replies look the same. A marker does not.
  if (!job->short_wait || !late_.has_lookalikes(job->station) || !recovery.own_marker()) return nullptr;
  JobPtr probe = queue_.make_marker(job, *recovery.own_marker());
  std::tie(probe->allowance, probe->short_wait) = std::tie(job->allowance, job->short_wait);
  return probe;
}

void Dispatcher::conclude(const Ending& ending, Duration cost, Time now) {
  using Kind = Ending::Kind;
  const JobPtr& job = ending.job;
  const bool timed_out = ending.kind == Kind::unanswered && job->exchange().expect == Exchange::Expect::reply;
  const bool has_failed = timed_out || ending.kind == Kind::declined;
  rationing_.exchange_ended(*job, !has_failed, cost, ending.deadline, now);
  if (job->device != nullptr && late_.of(job->station).take_loss_of_marker())
    reporter_.has_no_marker(*job->device, now);
  if (job->is_marker) return has_failed ? void() : on_markers_reply(*job, now);
  if (timed_out) return on_timeout(ending, now);
  if (ending.kind == Kind::declined) return on_declined(ending, now);
  if (ending.kind == Kind::replied) return on_reply(ending, now);
  if (ending.kind == Kind::doubtful) return on_doubtful_reply(ending, now);
  go_on(job, now);
}

void Dispatcher::on_markers_reply(const Job& marker, Time now) {
  show_life(marker.station, now);
  if (const JobPtr waiting = marker.marks_for.lock()) waiting->markers = 0;
}

void Dispatcher::on_reply(const Ending& ending, Time now) {
  const JobPtr& job = ending.job;
  Station& station = stations_[job->station];
  station.counters.record_reply(ending.response_time, now);
  if (!job->got_reply && job->doubtful_tries == 0) station.needed_retry = job->failed_tries > 0;
  if (job->failed_tries + job->doubtful_tries == 0 && !job->changes_state)
    station.learnt_timeout.replied_after(ending.response_time - job->timing->response_delay -
                                         job->exchange().response_delay);
  show_life(job->station, now);
  job->got_reply = true;
  job->short_wait.reset();
  const auto& take = job->exchange().on_reply;
  auto early = take ? take(ending.reply) : std::nullopt;
  if (!early || !is_exception(*early)) late_.of(job->station).learn_marker(job);
  const bool is_offered = !early || !is_exception(*early) || exception_in(*early) != Exception::illegal_function;
  station.counters.record_single_write(job->request.pdu, is_offered, now);
  if (!early) return go_on(job, now);
  if (job->exchange().changes_state && is_exception(*early)) --job->writes_sent;
  complete(job, std::move(early), now);
}

void Dispatcher::on_doubtful_reply(const Ending& ending, Time now) {
  const JobPtr& job = ending.job;
  job->markers = 0;
  if (job->doubtful_tries++ == 0 && job->failed_tries > 0) stations_[job->station].needed_retry = true;
  job->short_wait.reset();
  show_life(job->station, now);
  if (job->is_repeatable() && job->doubtful_tries <= (ending.heard_other_master ? job->retries : kMostDoubtfulTries) &&
      is_wanted(*job))
    return;
  queue_.refuse(job, Exception::no_reply, now);
}

void Dispatcher::on_timeout(const Ending& ending, Time now) {
  const JobPtr& job = ending.job;
  DeviceCounters& counters = stations_[job->station].counters;
  counters.record(ending.evidence);
  const bool showed_life = ending.evidence == Outcome::mismatched;
  if (showed_life) show_life(job->station, now);
  stations_[job->station].learnt_timeout.missed();
  const bool may_repeat = (!job->exchange().changes_state || job->timing->retry_writes) && is_wanted(*job) &&
                          rationing_.may_retry(*job, now);
  // A device may have gone to sleep while a doubt was waited out, so the try after that does not count.
  const int retries = job->retries + (job->doubtful_tries > 0 ? 1 : 0);
  if (take_retry(*job, retries) && may_repeat) {
    ++counters.retries;
    return;
  }
  change_health(job->station, now, [&](Health& health) {
    health.failed(kind_of(job->request.pdu), job->timing->offline_after, showed_life);
  });
  if (stations_[job->station].health.state() == DeviceState::online)
    counters.record_single_write(job->request.pdu, false, now);
  fail(job, Exception::no_reply, now);
}

// The other end has done the retrying already.
void Dispatcher::on_declined(const Ending& ending, Time now) {
  const JobPtr& job = ending.job;
  DeviceCounters& counters = stations_[job->station].counters;
  counters.record(Outcome::declined);
  const Duration usual = counters.usual_response_time().value_or(job->timing->response_timeout / kRepliesPerTimeout);
  change_health(job->station, now, [&](Health& health) {
    health.declined(kind_of(job->request.pdu), job->timing->offline_after, ending.response_time <= 2 * usual + kJitter);
  });
  if (ending.declined_with == Exception::no_path && job->exchange().changes_state) --job->writes_sent;
  fail(job, ending.declined_with, now);
}

void Dispatcher::interrupted(const JobPtr& job, Time now) {
  // One more try is due even without retries, since the device may never have seen this one.
  if (!job->is_repeatable() || !take_retry(*job, std::max(job->retries, 1)) || !is_wanted(*job))
    queue_.refuse(job, Exception::no_reply, now);
}

void Dispatcher::go_on(const JobPtr& job, Time now) {
  job->failed_tries = job->doubtful_tries = job->markers = 0;
  if (++job->next_exchange == job->plan.exchanges.size()) return complete(job, std::nullopt, now);
  job->plan.prepare(job->next_exchange);
  if (!is_wanted(*job) || job->may_be_refused) queue_.refuse(job, Exception::no_reply, now);
}

void Dispatcher::complete(const JobPtr& job, std::optional<Pdu> early, Time now) {
  if (job->got_reply) {
    change_health(job->station, now, [&](Health& health) {
      health.answered(kind_of(job->request.pdu), job->timing->offline_after, !job->changes_state);
    });
  }
  if (job->may_be_refused) return queue_.refuse(job, Exception::no_reply, now);
  queue_.complete(job, std::move(early), now);
}

void Dispatcher::fail(const JobPtr& job, Exception exception, Time now) {
  if (job->changes_state) rationing_.write_failed(job->station, now);
  queue_.refuse(job, exception, now);
  for (const JobPtr& other : queue_.arbiter().all_jobs()) {
    if (other->station == job->station) refuse_if_held_back(other, now);
  }
}

void Dispatcher::heard_late_reply(const Heard& heard) {
  if (!heard.late.station) return;
  Station& station = stations_[*heard.late.station];
  const Recovery::Credit& credit = heard.late.credit;
  if (credit.took) {
    const Device& device = setup_.devices[station.device];
    const Duration response_time =
        *credit.took - device.serial.wire_time(heard.bytes.size()) - device.timing.response_delay;
    ++station.counters.late;
    station.learnt_timeout.replied_after(std::min(response_time, device.timing.response_timeout));
    if (response_time > device.timing.response_timeout) station.counters.record_late_reply(response_time);
  }
  rationing_.replied(*heard.late.station);
  show_life(*heard.late.station, heard.at);
  for (Job* job : stations_.started()) {
    if (!job->changes_state || credit.exchange.job != job->serial_number) continue;
    const Exchange& exchange = job->plan.exchanges[credit.exchange.index];
    if (exchange.expect == Exchange::Expect::maybe_reply && exchange.on_reply && exchange.on_reply(heard.bytes))
      job->may_be_refused = true;
  }
}

}  // namespace rtugate
