#pragma once

#include <memory>
#include <vector>

#include "base/bytes.h"
#include "base/serial_settings.h"
#include "simulation/dice.h"
#include "simulator/adapter.h"

namespace rtugate::simulation {

/// A pair of wires and the gateway's adapter on it. Bytes that are on the wires together damage each other, and the
/// adapter is deaf while it sends, unless it echoes.
class Medium {
 public:
  /// With `is_remote`, the adapter is a serial server and the network behind it.
  Medium(bool echoes, bool is_remote, Dice& dice)
      : echoes_(echoes),
        dice_(dice),
        adapter_(is_remote ? simulator::AdapterModel{"serial server", 64, 0, 6ms, 4ms}
                           : simulator::kAdapterModels.at(static_cast<std::size_t>(
                                 dice.between(0, static_cast<int>(simulator::kAdapterModels.size()) - 1)))) {}

  const simulator::AdapterModel& adapter() const { return adapter_.model(); }

  /// Each returns when the last bit is out.
  Time gateway_sends(const Bytes& frame, const SerialSettings& serial, Time now);
  Time other_sends(const Bytes& bytes, const SerialSettings& serial, Time now);

  /// Whether the gateway's latest frame has had the wires to itself.
  bool is_request_intact() const { return request_->rivals.empty(); }
  /// Whether somebody has been sending for so long that the adapter has handed some of it over.
  bool has_audible_talker(Time now) const;
  Time next_delivery() const { return adapter_.next_handover(); }
  /// What the adapter hands over at `next_delivery`, which may be nothing.
  Bytes deliver();

 private:
  struct Span {
    Time start, end;
    /// A receiver that follows the rival's bytes sees none of these.
    bool hides = false;
  };
  struct Signal {
    Bytes bytes;
    SerialSettings serial;
    Time start, end;
    std::vector<Span> rivals;
  };
  struct Character {
    std::shared_ptr<Signal> signal;
    std::size_t index = 0;
  };

  std::shared_ptr<Signal> put(const Bytes& bytes, const SerialSettings& serial, Time now, bool is_gateway);

  bool echoes_;
  Dice& dice_;
  std::vector<std::shared_ptr<Signal>> on_wire_;
  std::shared_ptr<Signal> request_;
  simulator::Adapter<Character> adapter_;
};

}  // namespace rtugate::simulation
