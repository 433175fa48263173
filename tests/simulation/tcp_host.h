#pragma once

#include <deque>
#include <map>

#include "modbus/tcp.h"
#include "simulation/dice.h"

namespace rtugate::simulation {

/// The network end of Modbus TCP devices, with habits that it keeps for good and faults that it draws.
class TcpHost {
 public:
  TcpHost(bool echoes_id, Dice& dice);

  /// Whatever was on its way is lost.
  void connect(Time now);
  /// False if the request is lost.
  bool take_request(Time now);
  void reply(Adu adu, bool has_fault, bool is_calm, Time now);
  /// The connection stays, and nothing more passes through it.
  void go_deaf() { is_deaf_ = true; }

  /// When it last refused a read of that device for being under load.
  Time last_refusal(int address) const { return refused_.contains(address) ? refused_.at(address) : kLongAgo; }

  Time next_segment() const { return segments_.empty() ? kNever : segments_.front().first; }
  Bytes take_segment();
  /// When it closes the connection for being idle.
  Time hangs_up_at() const { return patience_ > 0s && segments_.empty() ? last_use_ + patience_ : kNever; }

 private:
  enum class Length { right, one_more_in_exceptions, one_more, one_less, as_in_request, zero };

  Bytes framed(const Adu& adu) const;
  void send(ByteView bytes, Time now);

  Dice& dice_;
  bool echoes_id_;
  Length length_;
  bool pads_writes_;
  /// It gives 0A in place of 02.
  bool lacks_equipment_;
  Bytes heartbeat_;
  /// 0 if it never hangs up.
  Duration patience_;

  bool is_deaf_ = false;
  Time last_use_;
  std::map<int, Time> refused_;
  std::deque<std::pair<Time, Bytes>> segments_;
};

}  // namespace rtugate::simulation
