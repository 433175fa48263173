#pragma once

#include <array>
#include <functional>
#include <list>
#include <map>
#include <memory_resource>
#include <unordered_map>
#include <vector>

#include "line/jobs/job.h"

namespace rtugate {

/// Decides who goes next. Hosts take turns, one exchange at a time, and so do the clients of one host; a high-priority
/// client goes first but leaves the others one turn in five; a client's jobs for one device keep their order.
class Arbiter {
 public:
  /// When the job's device can take its next frame.
  using ReadyAt = std::function<Time(const Job&)>;

  struct Choice {
    JobPtr job;
    /// The client whose turn it is.
    ClientId client{};
    /// With no job: when one becomes ready.
    Time retry_at = kNever;
  };

  void add(const JobPtr& job);
  void remove(const JobPtr& job);
  /// Takes one client off a job that others may still wait for.
  void remove_client(const JobPtr& job, ClientId client);

  Choice choose(Time now, const ReadyAt& ready_at) const;
  /// Call when the chosen job's frame starts.
  void begin_turn(const Choice& choice);
  /// Sends the job's clients to the back, behind those that came during its exchange.
  void end_turn(const Job& job);

  /// Folds other clients' equal reads into `job`, where that keeps their own order. Returns how many.
  std::size_t share(const JobPtr& job);

  /// Whether a new job of this client for this device would have to wait for an earlier one.
  bool has_waiting(ClientId client, std::size_t station) const;
  /// How many jobs wait for the host that this request is from, at its priority.
  std::size_t waiting_for_host(const Request& request) const;
  bool any_job(const std::function<bool(const Job&)>& test) const;
  std::size_t clients() const { return clients_.size(); }
  SmallVector<JobPtr, 1> jobs_of(ClientId client) const;
  std::vector<JobPtr> all_jobs() const;
  std::size_t size() const { return size_; }

 private:
  struct Host;
  using Rotation = std::pmr::list<Host>;
  /// A client without an address is a host of its own.
  using HostKey = std::tuple<Priority, decltype(IpAddress::bytes), ClientId>;

  struct ClientJobs {
    ClientId client{};
    Rotation::iterator host;
    SmallVector<JobPtr, 1> jobs;
  };
  struct Host {
    HostKey key;
    std::pmr::list<ClientJobs> clients;
    std::size_t size = 0;
    /// Rises along the rotation.
    std::uint64_t place = 0;
    bool had_turn = false;

    Priority priority() const { return std::get<Priority>(key); }
  };

  void take_from_client(const JobPtr& job, ClientId client);
  Rotation::iterator join_rotation(const HostKey& key);
  void forget_read(const Job& job);
  static HostKey host_of(const Request& request);
  Rotation& queue(Priority priority) { return queues_.at(static_cast<std::size_t>(priority)); }
  Choice first_ready(Priority priority, Time now, const ReadyAt& ready_at) const;

  /// A client and its host come and go with each request, so their nodes are used again.
  std::pmr::unsynchronized_pool_resource nodes_{{.max_blocks_per_chunk = 16, .largest_required_pool_block = 128}};
  std::array<Rotation, 2> queues_{Rotation{&nodes_}, Rotation{&nodes_}};
  std::pmr::map<HostKey, Rotation::iterator> hosts_{&nodes_};
  std::pmr::unordered_map<ClientId, std::pmr::list<ClientJobs>::iterator> clients_{&nodes_};
  /// Of hosts that left before their turn. One that gives up soon, as a serial master does, would never get to the
  /// front.
  std::map<HostKey, std::uint64_t> kept_places_;
  std::uint64_t last_place_ = 0;
  /// How many jobs there are of each read that can be shared, so that one without an equal needs no search.
  std::pmr::unordered_map<std::uint64_t, int> reads_{&nodes_};
  /// Whose turn began last.
  ClientId chosen_{};
  std::size_t size_ = 0;
  int high_in_a_row_ = 0;
  /// The same for each device, since `min_interval` can make its turns far scarcer than the line's.
  std::unordered_map<std::size_t, int> high_in_a_row_at_;
};

}  // namespace rtugate
