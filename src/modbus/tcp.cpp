#include "modbus/tcp.h"

#include "modbus/lengths.h"
#include "modbus/rtu.h"

namespace rtugate {
namespace {

constexpr std::size_t kBeforeUnit = 6;

}  // namespace

void append_adu(Bytes& stream, TcpFraming framing, const Adu& adu) {
  if (framing == TcpFraming::rtu_over_tcp) {
    append(stream, rtu_frame(Address{number(adu.unit)}, adu.pdu));
    return;
  }
  append_word(stream, adu.transaction);
  append_word(stream, 0);
  append_word(stream, adu.pdu.size() + 1);
  stream.push_back(number(adu.unit));
  append(stream, adu.pdu);
}

void TcpFramer::feed(ByteView bytes) {
  buffer_.erase(buffer_.begin(), buffer_.begin() + static_cast<std::ptrdiff_t>(taken_));
  taken_ = 0;
  if (!broken_) append(buffer_, bytes);
}

std::optional<Adu> TcpFramer::next() {
  if (broken_ || !mid_frame()) return std::nullopt;
  return framing_ == TcpFraming::modbus_tcp ? next_mbap() : next_rtu();
}

std::optional<Adu> TcpFramer::next_mbap() {
  const ByteView bytes = pending();
  if (bytes.size() < kBeforeUnit) return std::nullopt;
  const std::size_t length = word_at(bytes, 4);
  broken_ = word_at(bytes, 2) != 0 || length < 2 || length > kLongestPdu + 1;
  if (broken_ || bytes.size() < kBeforeUnit + length) return std::nullopt;
  taken_ += kBeforeUnit + length;
  return Adu{word_at(bytes, 0), Unit{bytes[kBeforeUnit]}, copy_of(bytes.subspan(kBeforeUnit + 1, length - 1))};
}

std::optional<Adu> TcpFramer::next_rtu() {
  const ByteView bytes = pending();
  const Length length = request_length(bytes.subspan(1));
  const std::size_t size = length.bytes + kRtuOverhead;
  if (length.kind == Length::Kind::known && bytes.size() >= size && is_rtu_frame(bytes.first(size))) {
    return take_rtu(size);
  }
  broken_ = bytes.size() > kLongestRtuFrame;
  return std::nullopt;
}

bool TcpFramer::needs_pause() const {
  if (framing_ != TcpFraming::rtu_over_tcp || broken_ || !mid_frame()) return false;
  const Length length = request_length(pending().subspan(1));
  return length.kind == Length::Kind::open ||
         (length.kind == Length::Kind::known && pending().size() >= length.bytes + kRtuOverhead);
}

std::optional<Adu> TcpFramer::end_by_pause() {
  if (!needs_pause()) return std::nullopt;
  if (is_rtu_frame(pending())) return take_rtu(pending().size());
  // No later bytes will be better if these are a request in the other framing.
  const ByteView bytes = pending();
  broken_ = bytes.size() > kBeforeUnit && word_at(bytes, 2) == 0 && word_at(bytes, 4) == bytes.size() - kBeforeUnit &&
            bytes.size() > 8;
  taken_ = buffer_.size();
  return std::nullopt;
}

Adu TcpFramer::take_rtu(std::size_t size) {
  const ByteView frame = pending().first(size);
  taken_ += size;
  return {0, Unit{frame[0]}, copy_of(rtu_pdu(frame))};
}

}  // namespace rtugate
