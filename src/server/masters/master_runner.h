#pragma once

#include "server/event_loop.h"
#include "server/masters/master_wire.h"
#include "transport/port_runner.h"

namespace rtugate {

/// A serial master's wire on a thread, and as a client of the router. It is made and ended inside the event loop.
class MasterRunner : public PortRunner {
 public:
  MasterRunner(const MasterSetup& setup, EventLoop& loop, Router& router, Hooks hooks, TrafficSink traffic);
  ~MasterRunner() { router_.detach(client_); }

  const MasterSetup& setup() const { return wire_.setup(); }
  const PortSetup& port_setup() const { return port_; }
  bool has_settings(const MasterSetup& settings) const { return setup() == settings; }
  MasterStatus status() const;
  MasterReport report() const;

 private:
  struct Parts;
  MasterRunner(const std::shared_ptr<Parts>& parts, EventLoop& loop, Router& router, Hooks hooks);

  MasterWire& wire_;
  Router& router_;
  ClientId client_;
};

}  // namespace rtugate
