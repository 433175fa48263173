#include "line/asking_line.h"

#include "drivers/protocols.h"

namespace rtugate {

void AskingLine::submit(Request request, Time now) {
  const JobPtr job = queue_.make_job(std::move(request), now);
  if (reporter_.is_port_missing() || stations_.is_barred(*job)) return queue_.refuse(job, Exception::no_path, now);
  job->plan = queue_.plan_for(job->request);
  if (queue_.answer_without_line(job, now)) return;
  const Arbiter& arbiter = queue_.arbiter();
  const bool is_full = arbiter.size() >= kMostWaiting &&
                       (!job->request.host || arbiter.waiting_for_host(job->request) >= kAlwaysWaitingForHost);
  if (dispatcher_.is_stopping() || is_full) return queue_.refuse(job, Exception::busy, now);
  dispatcher_.admit(job, now);
}

void AskingLine::port_opened(Time now, bool /*takes_wire_time*/, Bursts /*bursts*/) {
  is_open_ = true;
  // Another device may be on the port now.
  if (reporter_.is_port_missing()) stations_.changed(kBroadcast, now);
  reporter_.port_opened(now);
  late_.disturbed(now);
}

void AskingLine::port_lost(const std::string& reason, Time now, const std::string& cause) {
  reporter_.port_lost(reason, cause, now);
  drop_port(now);
  queue_.refuse_all(Exception::no_path, now);
}

void AskingLine::port_closed(Time now) {
  if (const JobPtr job = drop_port(now); job && !job->is_marker) dispatcher_.interrupted(job, now);
}

// Returns the job that was on the wire, if any.
JobPtr AskingLine::drop_port(Time now) {
  is_open_ = false;
  deafness_.connection_ended(now);
  const auto ending = abort_exchange(now);
  if (ending) end_turn(*ending, now);
  return ending ? ending->job : nullptr;
}

void AskingLine::stop(Time now) {
  dispatcher_.stop();
  queue_.stop(on_wire(), now);
}

Arbiter::Choice AskingLine::choose(Time now) {
  Arbiter::Choice choice = dispatcher_.choose(now);
  while (choice.job && dispatcher_.settle_without_frame(choice.job, now)) choice = dispatcher_.choose(now);
  return choice;
}

void AskingLine::frame_sent(Time last_bit) {
  const Job& job = *on_wire();
  busy_before_ = reporter_.counters().busy_refusals;
  if (job.device != nullptr && job.timing->min_interval > 0ms)
    stations_[job.station].next_frame = last_bit + job.timing->min_interval;
}

void AskingLine::on_heard(const Heard& heard, const Job* job) {
  const Device* device = job != nullptr ? job->device : nullptr;
  if (heard.kind == Heard::Kind::late || heard.kind == Heard::Kind::repeated) {
    device = heard.late.station ? &setup_.devices[stations_[*heard.late.station].device] : nullptr;
    dispatcher_.heard_late_reply(heard);
    if (heard.kind == Heard::Kind::repeated) note_repeats(heard.late.station.value(), heard.at);
  } else if (heard.kind == Heard::Kind::foreign && device != nullptr) {
    stations_[job->station].counters.foreign_address = heard.sender;
  }
  if (job != nullptr && job->device != nullptr && !heard.departure.text.empty())
    stations_[job->station].counters.record_departure(heard.departure, heard.at);
  if (heard.kind != Heard::Kind::stray && heard.kind != Heard::Kind::echo) deafness_.heard_frame();
  reporter_.heard(heard, device, job);
}

void AskingLine::note_repeats(std::size_t station, Time now) {
  DeviceCounters& counters = stations_[station].counters;
  if (std::exchange(counters.repeat_wait, late_.of(station).repeat_wait()) == 0ms)
    reporter_.repeats(setup_.devices[stations_[station].device], counters, now);
}

void AskingLine::conclude(const std::optional<Ending>& ending, Time now) {
  if (ending && ending->job->device != nullptr) {
    if (setup_.is_remote) watch_connection(*ending, now);
    note_slow_reply(*ending, now);
  }
  if (ending) dispatcher_.conclude(*ending, end_turn(*ending, now), now);
  dispatcher_.note_idleness(now);
}

void AskingLine::watch_connection(const Ending& ending, Time now) {
  if (ending.job->exchange().expect != Exchange::Expect::reply) return;
  if (ending.kind == Ending::Kind::unanswered) return deafness_.missed(ending.began, ending.deadline - ending.began);
  if (deafness_.replied()) reporter_.saw(Habit::stops_answering, now);
}

void AskingLine::note_slow_reply(const Ending& ending, Time now) {
  const Job& job = *ending.job;
  // A marker has no limit, and neither has a command's own request.
  if (job.request.start_by == kNever) return;
  const Duration max_wait = job.request.start_by - job.submitted;
  if (reporter_.counters().busy_refusals == busy_before_ || ending.response_time < std::max<Duration>(max_wait / 2, 1s))
    return;
  DeviceCounters& counters = stations_[job.station].counters;
  std::tie(counters.slow_reply, counters.slow_reply_came) = std::pair{ending.response_time, now};
}

// Returns the line time that the exchange took.
Duration AskingLine::end_turn(const Ending& ending, Time now) {
  const Duration cost = now - ending.began + exchange_ended(*ending.job, now);
  reporter_.counters().load.add(cost, now);
  uses_.add(ending.job->request, cost, ending.kind != Ending::Kind::unanswered, now);
  ++ending.job->turns;
  queue_.end_turn(*ending.job);
  return cost;
}

void AskingLine::bequeath(Legacy& legacy) const {
  for (std::size_t station = 0; station < stations_.size(); ++station) {
    legacy.stations[station_key(setup_.devices[stations_[station].device])] = {late_.of(station).legacy(),
                                                                               stations_[station].next_frame};
  }
}

void AskingLine::inherit(const Legacy& legacy) {
  for (std::size_t station = 0; !legacy.stations.empty() && station < stations_.size(); ++station) {
    const auto known = legacy.stations.find(station_key(setup_.devices[stations_[station].device]));
    if (known == legacy.stations.end()) continue;
    late_.of(station).inherit(known->second.recovery);
    stations_[station].counters.repeat_wait = late_.of(station).repeat_wait();
    stations_[station].next_frame = known->second.next_frame;
  }
}

LineStatus AskingLine::status(Time now) const {
  LineStatus status = reporter_.status();
  status.warnings = reporter_.habits(now);
  status.use = uses_.last();
  status.waiting = queue_.arbiter().size();
  for (std::size_t device = 0; device < setup_.devices.size(); ++device) {
    const Station& station = stations_[stations_.index_of(device)];
    if (!setup_.devices[device].listed && station.counters.requests == 0) continue;
    const DeviceState state = reporter_.is_port_missing() ? DeviceState::offline : station.health.state();
    status.devices.push_back({device, state, station.counters, station.is_cut_off});
    status.devices.back().counters.repeat_wait = late_.of(stations_.index_of(device)).repeat_wait();
  }
  return status;
}

}  // namespace rtugate
