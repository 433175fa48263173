#pragma once

#include <deque>
#include <map>

#include "line/line.h"
#include "simulation/dice.h"
#include "simulation/instrument.h"
#include "simulation/ledger.h"
#include "simulation/medium.h"
#include "simulation/tcp_host.h"

namespace rtugate::simulation {

/// Damage that happened to have a valid checksum. No gateway can see that, so it ends the episode unjudged.
struct ChecksumFooled {};
/// Nor can it tell a repeater's copy from a reply, before it has seen one that nothing explains.
struct FirstCopyFooled {};

/// A port with random devices and faults behind it, on a clock that it is handed. It drives the real logic of whichever
/// line has the port, and judges the frames that come of it.
class Wire {
 public:
  /// `setup` has all its devices.
  Wire(std::size_t index, LineSetup setup, bool echoes, const Time& now, Dice& dice, Ledger& ledger);

  /// With null, nobody has the port.
  void give_to(Line* line);
  /// For the sink of the line that has the port.
  void watch(const Traffic& traffic);

  /// While the gateway is paused, the devices go on, and what they send waits in the port.
  Time next_event(bool is_paused) const;
  /// Does what is due.
  void step(bool is_paused);
  /// The devices lose what they have kept.
  void cut_power(Time until);
  std::uint64_t frames_sent() const { return frames_sent_; }
  /// While it is calm no new fault begins.
  void set_calm(bool is_calm);
  /// No fault is still going on.
  bool is_healthy() const;
  const Instrument& instrument(int address) const { return instruments_.at(address); }
  Time last_refusal(int address) const { return host_ ? host_->last_refusal(address) : kLongAgo; }

 private:
  const LineSetup& setup() const { return setup_; }
  void plug_in();
  void drive_line();
  void tend_connection();
  void check_point_is_whole();
  void send(const Transmission& transmission);
  void check_silence(const Timing& timing) const;
  void hand_over_request();
  void reply(Instrument& instrument, Pdu answer);
  void repeat_reply();
  void follow_repeater(const Traffic& traffic);
  void hang_up();
  const Bytes& note_genuine(Bytes frame);
  void check_genuine(const Traffic& traffic) const;
  void disturb();
  Bytes noise(int count);

  std::size_t index_;
  LineSetup setup_;
  const Time& now_;
  Dice& dice_;
  Ledger& ledger_;
  bool echoes_;
  Medium medium_;
  Line* line_ = nullptr;
  std::uint64_t frames_sent_ = 0;
  std::map<int, Instrument> instruments_;
  /// The gateway's latest frame: its address, what it asks, and when the devices have it whole.
  int target_ = 0;
  Instrument::Task request_;
  Time request_ends_ = kNever;
  /// By address.
  std::map<int, Time> last_frame_ends_;
  /// The latest frames that a device sent whole.
  std::deque<Bytes> genuine_;
  /// What has come while the line did not watch its port.
  Bytes unheard_;
  Time busy_until_ = kLongAgo;
  Duration pause_due_{};
  Time next_disturbance_;
  Time noise_until_ = kLongAgo;
  std::optional<TcpHost> host_;
  /// Counts the connections.
  int connection_ = 0;
  /// The host has closed an idle connection, and no request has come since.
  bool is_resting_ = false;
  /// The gateway's latest frame has the first half of a point.
  bool sent_half_ = false;
  /// By address, the write whose first half the gateway has seen confirmed, and how many jams it had met by then.
  std::map<int, std::pair<const Ledger::WriteRecord*, std::uint64_t>> owed_;
  /// A repeater before one device sends each of its replies once more.
  struct Repeater {
    /// 0 if there is none.
    int address = 0;
    Duration delay{};
    /// Until the gateway has noticed it, its copies destroy other frames, as a fault does. It then sends one only amid
    /// faults, and while the device is left alone.
    bool is_noticed = false;
    Bytes copy;
    Time due = kNever;
    /// When the latest copy ended. The adapter may hold it back for a while.
    Time sent = kLongAgo;
  } repeater_;
  bool is_plugged_ = true;
  bool is_calm_ = false;
};

}  // namespace rtugate::simulation
