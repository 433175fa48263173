#pragma once

#include <deque>
#include <map>

#include "line/line.h"
#include "line/link.h"
#include "simulation/dice.h"
#include "simulation/ledger.h"

namespace rtugate::simulation {

/// Damage that happened to have a valid checksum. No gateway can see that, so it ends the episode unjudged.
struct ChecksumFooled {};

/// The real logic of a line, with random devices and faults on its wire, on a clock that it is handed.
class Wire : public LineLink {
 public:
  Wire(const LineSetup& setup, bool echoes, const Time& now, Dice& dice, Ledger& ledger);

  const LineSetup& setup() const override { return line_.setup(); }
  std::vector<Answer> submit(Request request) override;
  std::vector<Answer> cancel(ClientId client) override {
    line_.cancel(client, now_);
    return line_.take_answers();
  }
  LineStatus status() const override { return line_.status(now_); }

  Time next_event() const;
  /// Does what is due.
  std::vector<Answer> step();
  int frames_to(int address) const { return instruments_.at(address).frames; }

 private:
  struct Instrument {
    const Device* device = nullptr;
    int fault_percent = 0;
    Time dead_until = kLongAgo;
    Time last_frame_end = kLongAgo;
    int frames = 0;
  };

  void send(const Transmission& transmission);
  void check_silence(const Instrument* target) const;
  Pdu obey(int device, const Pdu& request);
  void reply(Instrument& instrument, Pdu answer);
  void schedule(const Bytes& bytes, Time start, const SerialSettings& serial);
  void disturb();
  Bytes noise(int count);

  const Time& now_;
  Dice& dice_;
  Ledger& ledger_;
  bool echoes_;
  Line line_;
  std::map<int, Instrument> instruments_;
  std::multimap<Time, Bytes> arrivals_;
  /// The latest frames that a device sent whole.
  std::deque<Bytes> genuine_;
  Time busy_until_ = kLongAgo;
  Duration pause_due_{};
  Time next_disturbance_;
  bool is_plugged_ = true;
};

}  // namespace rtugate::simulation
