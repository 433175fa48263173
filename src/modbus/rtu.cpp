#include "modbus/rtu.h"

#include "modbus/checksum.h"
#include "modbus/lengths.h"

namespace rtugate {
namespace {

enum class Whole { no, not_yet, yes };

Whole holds_frame(ByteView bytes, Length length) {
  if (length.kind == Length::Kind::need_more) return Whole::not_yet;
  if (length.kind == Length::Kind::open || length.bytes > kLongestPdu) return Whole::no;
  if (bytes.size() < length.bytes + kRtuOverhead) return Whole::not_yet;
  return is_rtu_frame(bytes.first(length.bytes + kRtuOverhead)) ? Whole::yes : Whole::no;
}

// A pause between bursts can follow bytes that happen to end in a valid CRC, so only silence ends such a reply.
Match match_open_ended(const Candidate& candidate, ByteView request, bool strict) {
  constexpr std::size_t kTrailingStrays = 2;  // A transceiver that lets go of the line can leave a glitch.
  const ByteView bytes = candidate.bytes;
  if (bytes.size() > kLongestRtuFrame + kTrailingStrays) return {};
  if (!candidate.silent) return {Match::Kind::partial};
  for (std::size_t strays = 0; strays <= kTrailingStrays && strays < bytes.size(); ++strays) {
    const ByteView frame = bytes.first(bytes.size() - strays);
    if (!is_rtu_frame(frame)) continue;
    return {reply_fits(request, rtu_pdu(frame), strict) ? Match::Kind::reply : Match::Kind::mismatch, frame.size()};
  }
  return {};
}

}  // namespace

Bytes rtu_frame(Address address, ByteView pdu) {
  Bytes frame;
  frame.reserve(pdu.size() + kRtuOverhead);
  frame.push_back(number(address));
  append(frame, pdu);
  const std::uint16_t crc = crc16(frame);
  frame.push_back(low_byte(crc));
  frame.push_back(low_byte(crc >> 8U));
  return frame;
}

bool is_rtu_frame(ByteView frame) {
  return frame.size() > kRtuOverhead && frame.size() <= kLongestRtuFrame && crc16(frame) == 0;
}

ByteView rtu_pdu(ByteView frame) { return frame.subspan(1, frame.size() - kRtuOverhead); }

Match match_rtu_reply(const Candidate& candidate, Address address, ByteView request, bool strict) {
  const ByteView bytes = candidate.bytes;
  if (bytes[0] != number(address)) return match_any_rtu(bytes);
  if (bytes.size() == 1) return {Match::Kind::partial};
  if ((bytes[1] & ~kExceptionFlag) == request[0]) {
    const Length length = reply_length(bytes.subspan(1), request);
    if (length.kind == Length::Kind::open) return match_open_ended(candidate, request, strict);
    const Whole whole = holds_frame(bytes, length);
    if (whole == Whole::not_yet) return {Match::Kind::partial};
    if (whole == Whole::yes) {
      const bool fits = reply_fits(request, bytes.subspan(1, length.bytes), strict);
      return {fits ? Match::Kind::reply : Match::Kind::mismatch, length.bytes + kRtuOverhead};
    }
  }
  Match other = match_any_rtu(bytes);
  if (other.kind == Match::Kind::foreign) other.kind = Match::Kind::mismatch;
  return other;
}

Match match_any_rtu(ByteView bytes) {
  const ByteView start = bytes.subspan(1);
  Match match;
  for (const Length length : {request_length(start), reply_length(start, {})}) {
    const Whole whole = holds_frame(bytes, length);
    if (whole == Whole::yes) return {Match::Kind::foreign, length.bytes + kRtuOverhead, bytes[0]};
    if (whole == Whole::not_yet) match.kind = Match::Kind::partial_other;
  }
  return match;
}

bool is_rtu_request(ByteView frame) {
  if (!is_rtu_frame(frame)) return false;
  const ByteView pdu = rtu_pdu(frame);
  return request_length(pdu).bytes == pdu.size() && reply_length(pdu, {}).bytes != pdu.size();
}

}  // namespace rtugate
