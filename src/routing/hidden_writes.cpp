#include "routing/hidden_writes.h"

#include <algorithm>

#include "modbus/lengths.h"
#include "modbus/rtu.h"
#include "modbus/tcp.h"

namespace rtugate {
namespace {

// Where the function does not tell the length, a frame ends with the request's data or with its CRC.
bool begins_rtu_write(ByteView bytes) {
  const Length length = request_length(bytes.subspan(1));
  const auto is_write = [&](std::size_t size) {
    if (size <= kRtuOverhead || size > bytes.size()) return false;
    const ByteView frame = bytes.first(size);
    return (is_rtu_frame(frame) || is_rtu_frame(frame, CrcOrder::high_first)) && changes_state(rtu_pdu(frame));
  };
  return length.kind == Length::Kind::known ? is_write(length.bytes + kRtuOverhead)
                                            : is_write(bytes.size()) || is_write(bytes.size() - 2);
}

bool begins_tcp_write(ByteView bytes) {
  TcpFramer framer{TcpFraming::modbus_tcp};
  framer.feed(bytes);
  const auto adu = framer.next();
  return adu && changes_state(adu->pdu);
}

}  // namespace

bool may_hide_write(ByteView request, const DeviceLink& target) {
  constexpr std::size_t kPlainRead = 5;
  const Device& device = target.device();
  // In ASCII the data goes as hex digits, which begin no frame.
  if (request.size() <= kPlainRead || device.protocol == "modbus-ascii") return false;
  const LineSetup& line = target.line->setup();
  const auto speaks_rtu = [](const Device& each) { return find_protocol(each.protocol)->has_rtu_frames(); };
  if (!line.is_modbus_tcp() && !std::ranges::all_of(line.devices, speaks_rtu)) return true;
  // A Modbus TCP device may be a gateway, and pass the request on in RTU.
  const Bytes frame = in_crc_order(rtu_frame(device.address, request), device.timing.crc_order);
  for (std::size_t at = 1; at + kRtuOverhead < frame.size(); ++at) {
    const ByteView tail = ByteView{frame}.subspan(at);
    if (begins_rtu_write(tail) || (line.is_modbus_tcp() && begins_tcp_write(tail.first(tail.size() - 2)))) return true;
  }
  return false;
}

}  // namespace rtugate
