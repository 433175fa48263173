#pragma once

#include <deque>
#include <map>
#include <memory>

#include "config/config.h"
#include "server/masters/master_wire.h"
#include "server/tcp/session.h"
#include "simulation/wire.h"
#include "transport/roster.h"

namespace rtugate::simulation {

/// One run of the program, from its start to its stop: the real router, sessions and lines, without threads or sockets.
class Gateway {
 public:
  /// `wires` are by the paths of their ports.
  Gateway(std::map<std::string, Wire>& wires, const Time& now) : wires_(wires), now_(now) {}

  void apply(const std::shared_ptr<const Config>& config);
  void stop();
  bool has_stopped() const { return lines_.is_empty(); }
  void held_up(const HoldUp& hold_up);

  /// With `master`, the client is at the other end of that wire, which must outlive the connection.
  void connect(ClientId client, const Caller& caller, MasterWire* master);
  void disconnect(ClientId client);
  void receive(ClientId client, ByteView bytes);
  Bytes take_output(ClientId client);
  /// Does what a master's wire wants of the router. `asks` is called before each new request.
  void carry_out_orders(ClientId client, const std::function<void()>& asks);

  /// Call after the wires' own steps.
  void step();
  Time next_event() const;
  std::size_t waiting() const;

 private:
  class Runner;

  std::map<std::string, Wire>& wires_;
  const Time& now_;
  Time next_poll_ = kNever;
  HoldUp hold_up_;
  Router router_{[this] { return now_; }, [this](Time time) { next_poll_ = time; }};
  Roster<Runner> lines_;
  std::map<ClientId, Session> sessions_;
  std::map<ClientId, MasterWire*> masters_;
};

/// Does for a line what its thread would.
class Gateway::Runner : public LineLink {
 public:
  Runner(const LineConfig& config, Wire& wire, const Time& now)
      : port_(config.port),
        line_(make_line(config.setup, [&wire](const Traffic& traffic) { wire.watch(traffic); })),
        wire_(wire),
        now_(now) {}

  const LineSetup& setup() const override { return line_->setup(); }
  const PortSetup& port_setup() const override { return port_; }
  Answers submit(Request request) override;
  bool withdraw(ClientId client, Ticket ticket, bool is_given_up) override {
    return line_->withdraw(client, ticket, is_given_up, now_);
  }
  void cut_off(const std::vector<std::size_t>& devices) override { line_->cut_off(devices); }
  Recalled recall(std::size_t device, const Lookup& lookup) const override { return line_->recall(device, lookup); }
  LineStatus status() const override { return line_->status(now_); }

  void take_port(const Legacy& legacy);
  void stop(bool settle);
  bool has_finished() const { return has_finished_; }
  void bequeath(Legacy& legacy) const { line_->bequeath(legacy); }

  Answers step();
  Time next_event() const;

 private:
  Time ends_at() const;

  PortSetup port_;
  std::unique_ptr<Line> line_;
  Wire& wire_;
  const Time& now_;
  bool has_port_ = false, is_stopping_ = false, settles_ = false, has_finished_ = false;
};

}  // namespace rtugate::simulation
