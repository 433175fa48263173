#pragma once

#include <functional>
#include <memory>
#include <set>
#include <unordered_map>

#include "base/fifo.h"
#include "routing/routes.h"
#include "routing/watchdogs/watchdogs.h"
#include "routing/write_log.h"
#include "virtual/diagnostics_unit.h"

namespace rtugate {

/// A request as it came in.
struct Question {
  Ticket ticket{};
  Unit unit{};
  Pdu pdu;
  /// When it came, at the earliest.
  Time asked = kLongAgo;
  /// Can only shorten `max_wait`.
  Time start_by = kNever;
  /// It goes to the device even if that is offline or its values are remembered.
  bool is_scan = false;
};

/// Holds every request from when it is read until it is answered: judges it, keeps its order, and takes its parts to
/// their lines. Answers are delivered only when all else is done, so a client never meets it halfway. No I/O.
class Router {
 public:
  using Deliver = std::function<void(Ticket, Pdu)>;

  /// `wake_at` says when to call `poll` next.
  Router(std::function<Time()> now, std::function<void(Time)> wake_at)
      : now_(std::move(now)), wake_at_(std::move(wake_at)), started_(now_()) {}

  /// Puts a configuration in force. Each request that has not started is taken back and judged as if it were new, and
  /// goes on only if it still means the same. Call before the lines that it no longer has are stopped.
  void configure(std::unique_ptr<Routes> routes, RightsOf rights_of);
  /// From now on nothing starts. `drained` is called when the lines will get no more parts of any write.
  void stop(std::function<void()> drained);
  /// Where the diagnostics unit learns of the serial masters.
  void report_masters(MasterReports reports) { master_reports_ = std::move(reports); }

  /// Each request is answered once. `deliver` may be called from within any call, and may itself call the router.
  void attach(Requester requester, Deliver deliver);
  /// Gives up all that the client has asked for, and delivers nothing more to it.
  void detach(ClientId id);
  void ask(ClientId id, Question question);
  /// It is answered 06 at once, unless it is a write that has started.
  void give_up(ClientId id, Ticket ticket);

  bool knows(ClientId id) const { return clients_.contains(id) && !clients_.at(id).is_gone; }
  bool answers_in_order(ClientId id) const;
  bool is_broadcast(ClientId id, Unit unit) const;

  void take(Answers answers);
  void poll();
  WriteLog& writes() { return writes_; }
  Watchdogs& watchdogs() { return watchdogs_; }

 private:
  struct Pending {
    Question question;
    bool writes = false;
    Route route;
    Priority priority = Priority::normal;
    Order order = Order::as_asked;
    /// When the client's earlier requests first let it go ahead.
    Time turn_came = kNever;
    /// What its parts have come to so far.
    Answer answer;
    std::unique_ptr<WriteRecord> record;
    bool is_done = false;

    bool has(Part::State state) const;
    bool has_begun() const { return has(Part::State::on_line) || answer.was_sent; }
    bool must_wait_for(const Pending& earlier) const;
  };
  struct Client {
    Requester requester;
    Deliver deliver;
    std::vector<Pending> pending;
    bool is_gone = false;
  };
  struct Delivery {
    ClientId client{};
    Ticket ticket{};
    Pdu pdu;
  };

  std::optional<Rights> rights_of(const Client& client) const;
  void admit(Client& client, Pending& pending, bool is_new);
  static bool take_back(Client& client, Pending& pending, bool is_given_up);
  void give_up(Client& client, Pending& pending);
  void end_broadcast(Client& client, Pending& pending);
  void judge_again(Client& client);
  void settle();
  void start_own_requests(Time now);
  void dispatch(ClientId id);
  void serve_from_memory(Client& client, Pending& pending);
  void send(Client& client, Pending& pending, Part& part);
  void take_answer(Answer answer, Time now);
  void end_part(Client& client, Pending& pending, Part& part, Answer answer);
  void refuse(Client& client, Pending& pending, Exception exception, WriteOutcome outcome = WriteOutcome::not_sent);
  void finish(Client& client, Pending& pending, Pdu pdu, WriteOutcome outcome = WriteOutcome::not_sent);

  std::function<Time()> now_;
  std::function<void(Time)> wake_at_;
  Time started_;
  MasterReports master_reports_;
  std::unique_ptr<Routes> routes_;
  RightsOf rights_of_;
  std::unordered_map<ClientId, Client> clients_;
  /// Those that wait for values to be polled again.
  std::set<ClientId> await_polls_;
  WriteLog writes_;
  Watchdogs watchdogs_{writes_};
  std::uint64_t tickets_ = 0;
  bool is_stopping_ = false;
  std::function<void()> drained_;

  // What `settle` has yet to do, in this order.
  Fifo<Answer> answers_;
  Fifo<ClientId> to_dispatch_;
  Fifo<Delivery> deliveries_;
  bool must_poll_ = false;
  bool is_settling_ = false;
};

}  // namespace rtugate
