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
  const auto [entry, is_new] = clients_.try_emplace(request.client);
  if (is_new) {
    Rotation& rotation = queue(request.priority);
    entry->second = rotation.insert(rotation.end(), {request.client, request.priority, {}});
  }
  entry->second->jobs.push_back(job);
  job->turn_takers = {request.client};
  ++size_;
}

void Arbiter::remove(const JobPtr& job) {
  while (!job->turn_takers.empty()) remove_client(job, job->turn_takers.back());
}

void Arbiter::remove_client(const JobPtr& job, ClientId client) {
  std::erase(job->turn_takers, client);
  const Rotation::iterator waiting = clients_.at(client);
  size_ -= std::erase(waiting->jobs, job);
  if (!waiting->jobs.empty()) return;
  queue(waiting->priority).erase(waiting);
  clients_.erase(client);
}

Arbiter::Choice Arbiter::first_ready(Priority priority, Time now, const ReadyAt& ready_at) const {
  Choice none;
  for (const ClientJobs& waiting : queues_.at(static_cast<std::size_t>(priority))) {
    for (auto job = waiting.jobs.begin(); job != waiting.jobs.end(); ++job) {
      if (!is_next_for_its_station(waiting.jobs, job)) continue;
      const Time ready = ready_at(**job);
      if (ready <= now) return {*job, waiting.client};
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
  const bool is_high = clients_.at(choice.client)->priority == Priority::high;
  for (int* streak : {&high_in_a_row_, &high_in_a_row_at_[choice.job->station]}) {
    *streak = is_high ? std::min(*streak + 1, kMostHighInARow) : 0;
  }
}

void Arbiter::end_turn(const Job& job) {
  for (const ClientId client : job.turn_takers) {
    const Rotation::iterator waiting = clients_.at(client);
    Rotation& rotation = queue(waiting->priority);
    rotation.splice(rotation.end(), rotation, waiting);
  }
}

std::size_t Arbiter::share(const JobPtr& job) {
  std::size_t joined = 0;
  for (Rotation& rotation : queues_) {
    for (ClientJobs& waiting : rotation) {
      const auto other = std::find_if(waiting.jobs.begin(), waiting.jobs.end(),
                                      [&](const JobPtr& each) { return must_keep_order(each->station, job->station); });
      if (other == waiting.jobs.end() || *other == job) continue;
      const Job& equal = **other;
      if (!equal.shareable || equal.is_started() || equal.request.device != job->request.device ||
          equal.request.pdu != job->request.pdu) {
        continue;
      }
      job->waiters.push_back(equal.waiters.front());
      job->turn_takers.push_back(waiting.client);
      job->request.keep_for = std::max(job->request.keep_for, equal.request.keep_for);
      *other = job;
      ++joined;
    }
  }
  return joined;
}

bool Arbiter::has_waiting(ClientId client, std::size_t station) const {
  const auto waiting = clients_.find(client);
  return waiting != clients_.end() &&
         std::any_of(waiting->second->jobs.begin(), waiting->second->jobs.end(),
                     [&](const JobPtr& job) { return must_keep_order(job->station, station); });
}

bool Arbiter::any_job(const std::function<bool(const Job&)>& test) const {
  return std::any_of(clients_.begin(), clients_.end(), [&](const auto& waiting) {
    return std::any_of(waiting.second->jobs.begin(), waiting.second->jobs.end(),
                       [&](const JobPtr& job) { return test(*job); });
  });
}

std::vector<JobPtr> Arbiter::jobs_of(ClientId client) const {
  const auto waiting = clients_.find(client);
  return waiting == clients_.end() ? std::vector<JobPtr>{} : waiting->second->jobs;
}

std::vector<JobPtr> Arbiter::all_jobs() const {
  std::vector<JobPtr> all;
  for (const Rotation& rotation : queues_) {
    for (const ClientJobs& waiting : rotation) {
      std::copy_if(waiting.jobs.begin(), waiting.jobs.end(), std::back_inserter(all),
                   [&](const JobPtr& job) { return job->turn_takers.front() == waiting.client; });
    }
  }
  return all;
}

}  // namespace rtugate
