#pragma once

#include <map>
#include <string>
#include <thread>
#include <vector>

#include "base/wait.h"
#include "simulator/adapter.h"
#include "simulator/instrument.h"

namespace rtugate::simulator {

/// A frame as the instruments saw it.
struct SeenFrame {
  Time at;
  Bytes bytes;
  /// The silence before it, never reckoned shorter than it was; negative if it ran into another frame.
  Duration gap{};
};

struct Reply {
  Bytes bytes;
  Duration delay{};
  /// Bytes are handed over this many at a time, as by a UART's FIFO, with `pause` between as by a USB adapter.
  std::size_t burst = 16;
  Duration pause{};
};

struct Wiring {
  SerialSettings serial;
  std::vector<Instrument> instruments;
  std::optional<Talker> talker;
  /// The adapter hears itself.
  bool echo = false;
  /// If set, it decides when bytes arrive, in place of each reply's `burst` and `pause`.
  std::optional<AdapterModel> adapter;
  /// Changes a reply on its way.
  std::function<void(Reply&)> fault;
  /// Sees every frame from the master, on the line's thread.
  std::function<void(const SeenFrame&)> observer;
};

/// A pseudo-terminal with instruments behind it, on which every byte takes its wire time.
class VirtualLine {
 public:
  /// Makes `link` lead to the port. Throws if the system has no pseudo-terminal to give.
  VirtualLine(std::string link, Wiring wiring);
  ~VirtualLine();

  const std::string& path() const { return link_; }

 private:
  struct Burst {
    Bytes bytes;
    Time frame_began;
  };

  void run();
  void receive();
  void offer(Time now);
  void schedule(const Reply& reply, Time start);
  void deliver();
  int port_baud() const;

  std::string link_;
  Wiring wiring_;
  Descriptor master_, slave_;
  Wakeup wakeup_;
  std::multimap<Time, Burst> due_;
  Adapter<std::uint8_t> adapter_;
  /// When the frames that go through the adapter begin and end on the wire.
  std::multimap<Time, Time> on_wire_;
  SerialSettings serial_;
  int port_baud_ = 0;
  Bytes heard_;
  Time began_ = kLongAgo;
  Time quiet_since_ = kLongAgo;
  Duration gap_{};
  std::thread thread_;
};

}  // namespace rtugate::simulator
