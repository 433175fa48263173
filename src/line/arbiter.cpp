#include "line/arbiter.h"

#include <algorithm>

namespace rtugate {
namespace {

constexpr int kMostHighInARow = 4;

bool must_keep_order(std::size_t station, std::size_t other) {
  return station == other || station == kBroadcast || other == kBroadcast;
}

bool is_next_for_its_station(const std::vector<JobPtr>& jobs, std::vector<JobPtr>::const_iterator job) {
  return std::none_of(jobs.begin(), job,
                      [&](const JobPtr& earlier) { return must_keep_order(earlier->station, (*job)->station); });
}

}  // namespace

void Arbiter::add(const JobPtr& job) {
  const Request& request = job->request;
  const auto [entry, is_new] = seats_.try_emplace(request.client);
  if (is_new) {
    Seats& seats = queue(request.priority);
    entry->second = seats.insert(seats.end(), {request.client, request.priority, {}});
  }
  entry->second->jobs.push_back(job);
  job->seated = {request.client};
  ++size_;
}

void Arbiter::remove(const JobPtr& job) {
  while (!job->seated.empty()) unseat(job, job->seated.back());
}

void Arbiter::unseat(const JobPtr& job, ClientId client) {
  std::erase(job->seated, client);
  const Seats::iterator seat = seats_.at(client);
  size_ -= std::erase(seat->jobs, job);
  if (!seat->jobs.empty()) return;
  queue(seat->priority).erase(seat);
  seats_.erase(client);
}

Arbiter::Choice Arbiter::first_ready(Priority priority, Time now, const ReadyAt& ready_at) const {
  Choice none;
  for (const Seat& seat : queues_.at(static_cast<std::size_t>(priority))) {
    for (auto job = seat.jobs.begin(); job != seat.jobs.end(); ++job) {
      if (!is_next_for_its_station(seat.jobs, job)) continue;
      const Time ready = ready_at(**job);
      if (ready <= now) return {*job, seat.client};
      none.retry_at = std::min(none.retry_at, ready);
    }
  }
  return none;
}

Arbiter::Choice Arbiter::choose(Time now, const ReadyAt& ready_at) const {
  Choice high = first_ready(Priority::high, now, ready_at);
  if (!high.job || high_in_a_row_ >= kMostHighInARow) {
    Choice normal = first_ready(Priority::normal, now, ready_at);
    normal.retry_at = std::min(normal.retry_at, high.retry_at);
    return normal.job || !high.job ? normal : high;
  }
  const auto streak = high_in_a_row_at_.find(high.job->station);
  if (streak == high_in_a_row_at_.end() || streak->second < kMostHighInARow) return high;
  Choice normal = first_ready(
      Priority::normal, now, [&](const Job& job) { return job.station == high.job->station ? ready_at(job) : kNever; });
  return normal.job ? normal : high;
}

void Arbiter::begin_turn(const Choice& choice) {
  const bool is_high = seats_.at(choice.client)->priority == Priority::high;
  for (int* streak : {&high_in_a_row_, &high_in_a_row_at_[choice.job->station]}) {
    *streak = is_high ? std::min(*streak + 1, kMostHighInARow) : 0;
  }
}

void Arbiter::end_turn(const Job& job) {
  for (const ClientId client : job.seated) {
    const Seats::iterator seat = seats_.at(client);
    Seats& seats = queue(seat->priority);
    seats.splice(seats.end(), seats, seat);
  }
}

std::size_t Arbiter::share(const JobPtr& job) {
  std::size_t joined = 0;
  for (Seats& seats : queues_) {
    for (Seat& seat : seats) {
      const auto other = std::find_if(seat.jobs.begin(), seat.jobs.end(),
                                      [&](const JobPtr& each) { return must_keep_order(each->station, job->station); });
      if (other == seat.jobs.end() || *other == job) continue;
      const Job& equal = **other;
      if (!equal.shareable || equal.is_started() || equal.request.device != job->request.device ||
          equal.request.pdu != job->request.pdu) {
        continue;
      }
      job->waiters.push_back(equal.waiters.front());
      job->seated.push_back(seat.client);
      job->request.keep_for = std::max(job->request.keep_for, equal.request.keep_for);
      *other = job;
      ++joined;
    }
  }
  return joined;
}

bool Arbiter::has_waiting(ClientId client, std::size_t station) const {
  const auto seat = seats_.find(client);
  return seat != seats_.end() && std::any_of(seat->second->jobs.begin(), seat->second->jobs.end(),
                                             [&](const JobPtr& job) { return must_keep_order(job->station, station); });
}

bool Arbiter::any_job(const std::function<bool(const Job&)>& test) const {
  return std::any_of(seats_.begin(), seats_.end(), [&](const auto& seat) {
    return std::any_of(seat.second->jobs.begin(), seat.second->jobs.end(),
                       [&](const JobPtr& job) { return test(*job); });
  });
}

std::vector<JobPtr> Arbiter::jobs_of(ClientId client) const {
  const auto seat = seats_.find(client);
  return seat == seats_.end() ? std::vector<JobPtr>{} : seat->second->jobs;
}

std::vector<JobPtr> Arbiter::all_jobs() const {
  std::vector<JobPtr> all;
  for (const Seats& seats : queues_) {
    for (const Seat& seat : seats) {
      std::copy_if(seat.jobs.begin(), seat.jobs.end(), std::back_inserter(all),
                   [&](const JobPtr& job) { return job->seated.front() == seat.client; });
    }
  }
  return all;
}

}  // namespace rtugate
