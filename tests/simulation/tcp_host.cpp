#include "simulation/tcp_host.h"

#include <algorithm>

namespace rtugate::simulation {

TcpHost::TcpHost(bool echoes_id, Dice& dice)
    : dice_(dice),
      echoes_id_(echoes_id),
      length_(static_cast<Length>(dice.one_of({0, 0, 0, 0, 1, 2, 3, 4, 5}))),
      pads_writes_(dice.percent(20)),
      lacks_equipment_(dice.percent(30)),
      heartbeat_(dice.one_of<Bytes>({{}, {}, {}, {0xFF}, {0, 0}, bytes_of("www.example")})),
      patience_(dice.one_of({0, 0, 1}) * 1s) {}

void TcpHost::connect(Time now) {
  is_deaf_ = false;
  last_use_ = now;
  segments_.clear();
}

bool TcpHost::take_request(Time now) {
  last_use_ = now;
  return !is_deaf_;
}

Bytes TcpHost::framed(const Adu& adu) const {
  Bytes bytes;
  append_adu(bytes, TcpFraming::modbus_tcp, adu);
  std::uint8_t& length = bytes[5];
  if (length_ == Length::one_more || (length_ == Length::one_more_in_exceptions && is_exception(adu.pdu))) ++length;
  if (length_ == Length::one_less) --length;
  if (length_ == Length::as_in_request) length = 6;
  if (length_ == Length::zero) length = 0;
  return bytes;
}

// TCP damages nothing, but cuts where it likes. A bridge may answer for the wrong unit, give up, or crash in mid-reply,
// and a device under load refuses any read.
void TcpHost::reply(Adu adu, bool has_fault, bool is_calm, Time now) {
  if (is_deaf_) return;
  last_use_ = now;
  const int fault = has_fault ? dice_.between(1, 11) : 0;
  if (!echoes_id_) adu.transaction = 0;
  if (lacks_equipment_ && adu.pdu == exception_for(adu.pdu, Exception::illegal_address))
    adu.pdu = exception_for(adu.pdu, Exception::no_path);
  if (fault > 0 && fault <= 5) adu.unit = Unit{99};
  if (fault > 7 && fault <= 10 && adu.pdu[0] <= function::read_input) {
    refused_[number(adu.unit)] = now;
    adu.pdu = exception_for(adu.pdu, Exception::device_failure);
  } else if (fault > 5 && fault <= 10) {
    adu.pdu = exception_for(adu.pdu, Exception::no_reply);
  }
  if (pads_writes_ && (adu.pdu[0] == function::write_register || adu.pdu[0] == function::write_registers))
    adu.pdu.push_back(0);
  Bytes bytes = framed(adu);
  if (fault == 11) {
    go_deaf();
    return send(ByteView{bytes}.first(static_cast<std::size_t>(dice_.between(1, static_cast<int>(bytes.size()) - 2))),
                now);
  }
  if (dice_.percent(30)) append(bytes, heartbeat_);
  // Beside an odd length or a heartbeat, a cut can rightly put a reply in doubt, so there it is a fault.
  const bool may_cut = !is_calm || (length_ == Length::right && heartbeat_.empty() && !pads_writes_);
  const std::size_t cut = may_cut ? static_cast<std::size_t>(dice_.between(1, static_cast<int>(bytes.size()))) : 0;
  send(ByteView{bytes}.first(cut), now);
  send(ByteView{bytes}.subspan(cut), now);
}

void TcpHost::send(ByteView bytes, Time now) {
  if (bytes.empty()) return;
  segments_.emplace_back(std::max(now + dice_.up_to(2ms), segments_.empty() ? now : segments_.back().first),
                         copy_of(bytes));
}

Bytes TcpHost::take_segment() {
  Bytes bytes = std::move(segments_.front().second);
  segments_.pop_front();
  return bytes;
}

}  // namespace rtugate::simulation
