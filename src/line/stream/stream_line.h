#pragma once

#include "line/line.h"
#include "line/receiver.h"

namespace rtugate {

/// A line whose one device talks unasked. It answers each point while its value is fresh.
class StreamLine : public Line {
 public:
  StreamLine(LineSetup setup, TrafficSink sink);

  void submit(Request request, Time now) override;
  Recalled recall(std::size_t device, const Lookup& lookup) const override;
  void port_opened(Time now, bool takes_wire_time, Bursts bursts) override;
  void port_closed(Time now) override;
  void hear(ByteView bytes, Time now) override;
  std::optional<Transmission> advance(Time now) override;
  Time next_wake(Time now) const override;
  LineStatus status(Time now) const override;

 private:
  void take(const Heard& heard);
  void follow_up(Time now);
  Time stale_at() const { return counters_.last_reply + device_.timing.max_age + 1ns; }

  const Device& device_ = setup_.devices[0];
  Stream& stream_ = *stations_.driver(0).stream();
  Store& store_ = stations_.store(0);
  DeviceCounters& counters_ = stations_[0].counters;
  LateReplies nothing_asked_;
  Receiver receiver_{nothing_asked_, false, device_.timing.byte_timeout};
  Bursts bursts_;
  /// What the log has told.
  bool is_online_ = false;
};

}  // namespace rtugate
