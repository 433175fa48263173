#pragma once

#include <deque>
#include <map>

#include "line/line.h"
#include "simulator/adapter.h"
#include "support/helpers.h"

namespace rtugate {

/// The real logic of a line on a fake clock, which jumps from one event to the next.
class FakeLine {
 public:
  struct Asking {
    int client = 1;
    Priority priority = Priority::normal;
    Duration max_wait = 60s;
    bool always_send = false;
    /// A byte of its IP address; 0 for a client without one.
    std::uint8_t host = 0;
  };
  struct Sending {
    /// From the end of what was last on the wire to the first bit.
    Duration after = 5ms;
    /// Bytes arrive this many at a time, with `pause` between.
    std::size_t burst = 1000;
    Duration pause{};
  };
  struct Frame {
    Bytes bytes;
    Time at;
    Duration gap;
    SerialSettings serial;
  };
  struct Asked {
    FakeLine* line;
    Ticket ticket;

    /// Lets time pass until it is there. Empty if it never comes.
    Pdu answer() const;
    bool is_answered() const { return line->answers_.contains(ticket); }
  };

  /// `keys` are those of a line in the configuration, but for `port`. They may begin with `host`.
  explicit FakeLine(const std::string& keys, bool is_real_port = false);

  Asked ask(Unit unit, const Pdu& pdu, const Asking& how);
  Asked ask(Unit unit, std::string_view pdu, const Asking& how) { return ask(unit, hex(pdu), how); }
  Asked ask(Unit unit, std::string_view pdu) { return ask(unit, pdu, Asking{}); }

  /// Lets time pass until a frame is sent. Its bytes are empty if none ever is.
  Frame next_frame();
  Frame expect_sent(const Bytes& frame);
  /// RTU, without the CRC.
  Frame expect_sent(std::string_view frame) { return expect_sent(rtu(frame)); }
  void expect_nothing_sent() { EXPECT_EQ(to_hex(next_frame().bytes), ""); }

  /// Lets time pass until the bytes have arrived.
  void device_sends(const Bytes& bytes, const Sending& how);
  void device_sends(const Bytes& bytes) { device_sends(bytes, Sending{}); }
  void device_sends(std::string_view frame, const Sending& how) { device_sends(rtu(frame), how); }
  void device_sends(std::string_view frame) { device_sends(rtu(frame)); }
  /// The last frame comes back as it ends.
  void adapter_echoes();
  /// Expects one text frame and replies with another.
  void exchange(std::string_view request, std::string_view reply);

  /// What a device does with a frame that is sent at that time: its reply, if any, and when that begins.
  struct Reply {
    Bytes bytes;
    Duration after = 3ms;
  };
  using Devices = std::function<std::optional<Reply>(const Frame&)>;
  /// From now on frames are answered by `devices`, and are not kept for `next_frame`.
  void attach(Devices devices) { devices_ = std::move(devices); }

  void watch(TrafficSink watcher) { watcher_ = std::move(watcher); }

  /// The replies of attached devices come through such an adapter, whose driver the gateway may know.
  void use_adapter(const simulator::AdapterModel& model, bool is_known);
  bool knows_adapter() const { return knows_adapter_; }
  /// Puts bytes on the wire from that time on, without letting time pass.
  void wire_carries(const Bytes& bytes, Time start);

  void pass(Duration time) {
    run_until(now_ + time, [] { return false; });
  }
  void run_until(Time limit, const std::function<bool()>& done);
  Time now() const { return now_; }
  /// How often the clock has jumped.
  int wakeups() const { return wakeups_; }
  /// One more whenever the line has asked for a new one.
  int connections() const { return connections_; }
  Line& logic() { return *line_; }
  DeviceStatus device(Unit unit) const;
  const std::string& log() const { return log_; }

 private:
  std::size_t index_of(Unit unit) const;
  void hear_arrivals();
  void collect();

  std::unique_ptr<Line> line_;
  Time now_ = Time{} + 1h;
  Time wire_free_ = now_;
  Frame last_;
  std::deque<Frame> sent_;
  Devices devices_;
  TrafficSink watcher_;
  std::multimap<Time, Bytes> arrivals_;
  std::optional<simulator::Adapter<std::uint8_t>> adapter_;
  bool knows_adapter_ = false;
  bool was_watching_ = true;
  int wakeups_ = 0, connections_ = 1;
  std::map<Ticket, Pdu> answers_;
  std::uint64_t tickets_ = 0;
  std::string log_;
};

}  // namespace rtugate
