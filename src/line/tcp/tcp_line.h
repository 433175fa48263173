#pragma once

#include "line/asking_line.h"
#include "line/tcp/tcp_exchanger.h"

namespace rtugate {

/// A connection to a Modbus TCP device. It waits between exchanges only where a key asks for that.
class TcpLine : public AskingLine {
 public:
  TcpLine(LineSetup setup, TrafficSink sink) : AskingLine(std::move(setup), std::move(sink)) {}

  void port_opened(Time now, bool takes_wire_time, Bursts bursts) override;
  bool wants_new_connection(Time now) const override {
    return AskingLine::wants_new_connection(now) || (exchanger_.is_adrift() && !is_exchanging());
  }

  void hear(ByteView bytes, Time now) override;
  std::optional<Transmission> advance(Time now) override;
  void sent(Time last_bit) override;
  Time next_wake(Time now) const override;

  Time settled_at() const override { return std::max(late_.settles_at(), idle_since_ + pause_); }
  void bequeath(Legacy& legacy) const override;
  void inherit(const Legacy& legacy) override;

 private:
  const Job* on_wire() const override { return exchanger_.job(); }
  std::optional<Ending> abort_exchange(Time now) override;
  Duration exchange_ended(const Job& job, Time now) override;
  Time free_for(const Job& job) const { return idle_since_ + std::max(pause_, job.timing->frame_gap); }

  TcpExchanger exchanger_{late_, reporter_, [this](const Heard& heard, const Job* job) { on_heard(heard, job); }};
  Time idle_since_ = kLongAgo;
  /// What the last exchange demands after itself.
  Duration pause_{};
};

}  // namespace rtugate
