#include "server/masters/master_runner.h"

namespace rtugate {

struct MasterRunner::Parts {
  Parts(const MasterSetup& setup, TrafficSink traffic)
      : wire(setup, std::move(traffic)),
        as_line{.name = setup.name,
                .serial = setup.serial,
                .protocol = setup.protocol(),
                .echo = setup.echo.value_or(false)} {}

  /// Far from the ids of connections, of the lines' own reads and of the polls.
  static inline std::uint64_t next_client = std::uint64_t{1} << 62U;
  MasterWire wire;
  LineSetup as_line;
  ClientId client{next_client++};
};

MasterRunner::MasterRunner(const MasterSetup& setup, EventLoop& loop, Router& router, Hooks hooks, TrafficSink traffic)
    : MasterRunner(std::make_shared<Parts>(setup, std::move(traffic)), loop, router, std::move(hooks)) {}

MasterRunner::MasterRunner(const std::shared_ptr<Parts>& parts, EventLoop& loop, Router& router, Hooks hooks)
    : PortRunner(
          "master " + parts->as_line.name, parts->wire.setup().port, parts->as_line, {parts, &parts->wire},
          [parts, &loop, &router](Lock& lock) {
            std::vector<MasterOrder> orders = parts->wire.take_orders();
            lock.unlock();
            if (orders.empty()) return;
            loop.post([&router, client = parts->client, orders = std::move(orders)]() mutable {
              for (MasterOrder& order : orders) order.carry_out(router, client);
            });
          },
          std::move(hooks)),
      wire_(parts->wire),
      router_(router),
      client_(parts->client) {
  router.attach({client_, std::make_shared<const std::string>(setup().name)}, [this](Ticket ticket, Pdu pdu) {
    Lock lock{mutex_};
    wire_.answer(ticket, std::move(pdu), Clock::now());
    unlock_and_wake(lock, Clock::now());
  });
}

MasterStatus MasterRunner::status() const {
  const Lock lock{mutex_};
  MasterStatus status = wire_.status();
  status.warnings = warnings(Clock::now());
  return status;
}

MasterReport MasterRunner::report() const {
  const MasterStatus own = status();
  const MasterCounters& counted = own.counters;
  return {own.port_open,
          diagnose(setup(), own),
          {counted.requests, counted.answers, counted.exceptions, counted.dropped, counted.foreign_frames,
           counted.stray_bytes, counted.port_losses}};
}

}  // namespace rtugate
