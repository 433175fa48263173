#pragma once

#include "line/asking_line.h"
#include "line/serial/exchanger.h"
#include "line/serial/silence.h"

namespace rtugate {

/// A wire whose master the gateway is. It only joins its parts, which docs/architecture.md lists.
class SerialLine : public AskingLine {
 public:
  SerialLine(LineSetup setup, TrafficSink sink) : AskingLine(std::move(setup), std::move(sink)) {}

  void port_opened(Time now, bool takes_wire_time, Bursts bursts) override;
  void hear(ByteView bytes, Time now) override;
  std::optional<Transmission> advance(Time now) override;
  void sent(Time last_bit) override;
  Time next_wake(Time now) const override;
  bool awaits_bytes(Time now) const override { return now >= exchanger_.unwatched_until(); }

  Time settled_at() const override { return std::max(late_.settles_at(), silence_.pause_ends()); }
  void bequeath(Legacy& legacy) const override;
  void inherit(const Legacy& legacy) override;

 private:
  const Job* on_wire() const override { return exchanger_.job(); }
  std::optional<Ending> abort_exchange(Time now) override;
  Duration exchange_ended(const Job& job, Time now) override { return silence_.exchange_ended(job, now); }

  void follow_up(Time now);
  std::optional<Transmission> next_transmission(Time now);
  Time clear_to_send_at(const Job& job) const;

  Exchanger exchanger_{setup_, late_, [this](const Heard& heard, const Job* job) { on_heard(heard, job); }};
  Silence silence_{setup_};
};

}  // namespace rtugate
