#pragma once

#include <array>
#include <optional>
#include <vector>

#include "line/line.h"
#include "line/listening/conversation.h"

namespace rtugate {

/// A line that another master owns. It is served from what was heard there.
class ListeningLine : public Line {
 public:
  ListeningLine(LineSetup setup, TrafficSink sink);

  void submit(Request request, Time now) override { answer(request, answer_to(request, now), now); }
  Recalled recall(std::size_t device, const Lookup& lookup) const override;
  void port_opened(Time now, bool takes_wire_time, Bursts bursts) override;
  void port_closed(Time now) override { conversation_.interrupt(now); }
  void hear(ByteView bytes, Time now) override;
  std::optional<Transmission> advance(Time now) override;
  Time next_wake(Time now) const override;
  LineStatus status(Time now) const override;

 private:
  Pdu answer_to(const Request& request, Time now) const;
  void take(const Overheard& heard);
  void count(const Overheard& heard, DeviceCounters& counters);
  DeviceCounters& counters_of(std::size_t device) { return stations_[stations_.index_of(device)].counters; }
  const DeviceCounters& counters_of(std::size_t device) const { return stations_[stations_.index_of(device)].counters; }
  bool is_shown(std::size_t device) const;
  Time last_sign_of(std::size_t device) const;
  Time offline_at(std::size_t device) const;
  DeviceState state_of(std::size_t device, Time now) const;

  HeardRanges ranges_{setup_, stations_, hold_up_};
  Conversation conversation_{setup_, ranges_, hold_up_, [this](const Overheard& heard) { take(heard); }};
  OverheardStatus totals_;
  /// By address, the first device that leads to it.
  std::array<std::optional<std::size_t>, 256> device_at_;
  /// By device, the state that the log has told.
  std::vector<DeviceState> told_;
  /// The device whose reply is due.
  std::optional<std::size_t> asked_;
  Time opened_ = kLongAgo, last_byte_ = kLongAgo, last_frame_ = kLongAgo;
  /// The last write to one of the devices, and the last broadcast that is served.
  Time last_write_ = kLongAgo, last_broadcast_ = kLongAgo;
};

}  // namespace rtugate
