#include "line/jobs/arbiter.h"

#include <algorithm>
#include <utility>

namespace rtugate {
namespace {

constexpr int kMostHighInARow = 4;
constexpr std::size_t kMostKeptPlaces = 64;

bool must_keep_order(std::size_t station, std::size_t other) {
  return station == other || station == kBroadcast || other == kBroadcast;
}

bool is_next_for_its_station(const JobPtr* first, const JobPtr* job) {
  return std::none_of(first, job,
                      [&](const JobPtr& earlier) { return must_keep_order(earlier->station, (*job)->station); });
}

// Two reads with the same key are compared in full anyway.
std::uint64_t read_key(const Job& job) {
  std::uint64_t key = job.request.device;
  for (const std::uint8_t byte : job.request.pdu) key = key * 257 + byte;
  return key;
}

}  // namespace

Arbiter::HostKey Arbiter::host_of(const Request& request) {
  return {request.priority, request.host.value_or(IpAddress{}).bytes, request.host ? ClientId{} : request.client};
}

Arbiter::Rotation::iterator Arbiter::join_rotation(const HostKey& key) {
  Rotation& rotation = queue(std::get<Priority>(key));
  const auto kept = kept_places_.extract(key);
  const std::uint64_t place = kept ? kept.mapped() : ++last_place_;
  const auto is_behind = [&](const Host& host) { return host.place > place; };
  return rotation.insert(kept ? std::ranges::find_if(rotation, is_behind) : rotation.end(),
                         {.key = key, .clients = std::pmr::list<ClientJobs>{&nodes_}, .place = place});
}

void Arbiter::add(const JobPtr& job) {
  const Request& request = job->request;
  const auto [entry, is_new] = clients_.try_emplace(request.client);
  if (is_new) {
    const auto [host, is_new_host] = hosts_.try_emplace(host_of(request));
    if (is_new_host) host->second = join_rotation(host->first);
    auto& clients = host->second->clients;
    entry->second = clients.insert(clients.end(), {request.client, host->second, {}});
  }
  entry->second->jobs.push_back(job);
  job->turn_takers = {request.client};
  if (job->shareable) ++reads_[read_key(*job)];
  ++entry->second->host->size;
  ++size_;
}

void Arbiter::remove(const JobPtr& job) {
  if (job->turn_takers.empty()) return;
  forget_read(*job);
  for (const ClientId client : std::exchange(job->turn_takers, {})) take_from_client(job, client);
}

void Arbiter::remove_client(const JobPtr& job, ClientId client) {
  erase(job->turn_takers, client);
  take_from_client(job, client);
}

void Arbiter::take_from_client(const JobPtr& job, ClientId client) {
  const auto waiting = clients_.at(client);
  const Rotation::iterator host = waiting->host;
  const std::size_t removed = erase(waiting->jobs, job);
  size_ -= removed;
  host->size -= removed;
  if (!waiting->jobs.empty()) return;
  host->clients.erase(waiting);
  clients_.erase(client);
  if (!host->clients.empty()) return;
  if (!host->had_turn) {
    if (kept_places_.size() == kMostKeptPlaces) kept_places_.erase(kept_places_.begin());
    kept_places_[host->key] = host->place;
  }
  hosts_.erase(host->key);
  queue(host->priority()).erase(host);
}

void Arbiter::forget_read(const Job& job) {
  const auto count = job.shareable ? reads_.find(read_key(job)) : reads_.end();
  if (count != reads_.end() && --count->second == 0) reads_.erase(count);
}

Arbiter::Choice Arbiter::first_ready(Priority priority, Time now, const ReadyAt& ready_at) const {
  Choice none;
  for (const Host& host : queues_.at(static_cast<std::size_t>(priority))) {
    for (const ClientJobs& waiting : host.clients) {
      for (auto job = waiting.jobs.begin(); job != waiting.jobs.end(); ++job) {
        if (!is_next_for_its_station(waiting.jobs.begin(), job)) continue;
        const Time ready = ready_at(**job);
        if (ready <= now) return {*job, waiting.client};
        none.retry_at = std::min(none.retry_at, ready);
      }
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
  chosen_ = choice.client;
  const bool is_high = clients_.at(choice.client)->host->priority() == Priority::high;
  for (int* streak : {&high_in_a_row_, &high_in_a_row_at_[choice.job->station]}) {
    *streak = is_high ? std::min(*streak + 1, kMostHighInARow) : 0;
  }
}

void Arbiter::end_turn(const Job& job) {
  for (const ClientId client : job.turn_takers) {
    const auto waiting = clients_.at(client);
    const Rotation::iterator host = waiting->host;
    host->clients.splice(host->clients.end(), host->clients, waiting);
    // A host that only shared the read keeps its place, or its other clients might never come first.
    if (client != chosen_) continue;
    Rotation& rotation = queue(host->priority());
    rotation.splice(rotation.end(), rotation, host);
    host->place = ++last_place_;
    host->had_turn = true;
  }
}

std::size_t Arbiter::share(const JobPtr& job) {
  if (reads_.at(read_key(*job)) == 1) return 0;
  std::size_t joined = 0;
  const auto join = [&](ClientJobs& waiting) {
    const auto other = std::find_if(waiting.jobs.begin(), waiting.jobs.end(),
                                    [&](const JobPtr& each) { return must_keep_order(each->station, job->station); });
    if (other == waiting.jobs.end() || *other == job) return;
    const Job& equal = **other;
    if (!equal.shareable || equal.is_started() || equal.request.device != job->request.device ||
        equal.request.pdu != job->request.pdu)
      return;
    job->waiters.push_back(equal.waiters.front());
    job->turn_takers.push_back(waiting.client);
    job->request.keep_for = std::max(job->request.keep_for, equal.request.keep_for);
    job->request.period = std::max(job->request.period, equal.request.period);
    job->request.max_age = std::max(job->request.max_age, equal.request.max_age);
    forget_read(equal);
    *other = job;
    ++joined;
  };
  for (Rotation& rotation : queues_) {
    for (Host& host : rotation) std::for_each(host.clients.begin(), host.clients.end(), join);
  }
  return joined;
}

std::size_t Arbiter::waiting_for_host(const Request& request) const {
  const auto host = hosts_.find(host_of(request));
  return host == hosts_.end() ? 0 : host->second->size;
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

SmallVector<JobPtr, 1> Arbiter::jobs_of(ClientId client) const {
  const auto waiting = clients_.find(client);
  return waiting == clients_.end() ? SmallVector<JobPtr, 1>{} : waiting->second->jobs;
}

std::vector<JobPtr> Arbiter::all_jobs() const {
  std::vector<JobPtr> all;
  for (const Rotation& rotation : queues_) {
    for (const Host& host : rotation) {
      for (const ClientJobs& waiting : host.clients) {
        std::copy_if(waiting.jobs.begin(), waiting.jobs.end(), std::back_inserter(all),
                     [&](const JobPtr& job) { return job->turn_takers.front() == waiting.client; });
      }
    }
  }
  return all;
}

}  // namespace rtugate
