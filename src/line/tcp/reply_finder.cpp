#include "line/tcp/reply_finder.h"

#include <algorithm>
#include <utility>

namespace rtugate {
namespace {

// The header, the function and the byte count.
constexpr std::size_t kBeforeData = kTcpHeader + 2;

// Any other reply is short, and is checked against its request or holds no value.
bool carries_data(ByteView frame) {
  const std::uint8_t code = tcp_pdu(frame)[0];
  return code <= function::read_input || code == function::read_write;
}

// Stray bytes before a reply with id 0 shift its header, and what follows may happen to fit too. Nothing tells which of
// the two readings is right. Returns `reply` if there is such a second reading, and `partial` if more bytes could make
// one.
Match::Kind reply_in_header(ByteView bytes, std::size_t size, const ReplyFinder::Measure& measure) {
  const auto kind_at = [&](std::size_t at) {
    return bytes.size() > at + kTcpHeader ? measure(bytes.subspan(at)).kind : Match::Kind::none;
  };
  const auto begins_reply = [&](std::size_t at) {
    return kind_at(at) == Match::Kind::reply || kind_at(at) == Match::Kind::partial;
  };
  if (stated_size(bytes) < kTcpHeader && (begins_reply(1) || begins_reply(2))) return Match::Kind::reply;
  // Read one byte early, a length whose bytes are swapped looks right, and leaves 0 as the address.
  const bool is_odd = stated_size(bytes) != size || bytes[kTcpHeader - 1] == 0;
  return is_odd && begins_reply(1) && carries_data(bytes.subspan(1)) ? kind_at(1) : Match::Kind::none;
}

}  // namespace

void ReplyFinder::request_sent(Duration byte_timeout) {
  byte_timeout_ = byte_timeout;
  early_ = unsorted().size();
  follows_stray_ = false;
}

void ReplyFinder::hear(ByteView bytes, Time now) {
  buffer_.erase(buffer_.begin(), buffer_.begin() + static_cast<std::ptrdiff_t>(std::exchange(taken_, 0)));
  append(buffer_, bytes);
  last_byte_ = now;
}

std::optional<ReplyFinder::Found> ReplyFinder::next(const Measure& measure, Time now) {
  const ByteView bytes = unsorted();
  if (bytes.empty()) return std::nullopt;
  if (is_adrift_) return take_strays(bytes.size());
  std::size_t strays = 0;
  Match match;
  for (; strays < bytes.size(); ++strays) {
    const ByteView rest = bytes.subspan(strays);
    if (!may_begin_tcp_frame(rest)) continue;
    match = rest.size() > kTcpHeader ? measure(rest) : Match{Match::Kind::partial};
    if (match.kind != Match::Kind::none) break;
  }
  if (strays > 0) return take_strays(strays);
  const Match::Kind rival =
      match.kind == Match::Kind::reply && !has_ids_ ? reply_in_header(bytes, match.length, measure) : Match::Kind::none;
  if (rival == Match::Kind::reply) return take(Found::Kind::unsure, match.length);
  const bool awaits_rival = rival == Match::Kind::partial && now < gives_up_at();
  if (!match.is_partial() && !awaits_rival) return take_frame(match.length);
  if (first_piece_ == 0 && bytes.size() > kTcpHeader) first_piece_ = bytes.size();
  if (now < gives_up_at()) return std::nullopt;
  is_adrift_ = !has_ids_ && (is_mid_frame() || (bytes.size() >= kTcpHeader - 1 && stated_size(bytes) >= kTcpHeader));
  return take_strays(bytes.size());
}

ReplyFinder::Found ReplyFinder::take(Found::Kind kind, std::size_t size) {
  const Found found{kind, unsorted().first(size), early_ > 0};
  follows_stray_ = kind == Found::Kind::stray && size > early_;
  is_adrift_ |= kind == Found::Kind::unsure && !has_ids_;
  taken_ += size;
  early_ -= std::min(early_, size);
  first_piece_ = 0;
  return found;
}

ReplyFinder::Found ReplyFinder::take_strays(std::size_t size) {
  heartbeat_ = copy_of(unsorted().first(std::min(size, kLongestPdu)));
  return take(Found::Kind::stray, size);
}

ReplyFinder::Found ReplyFinder::take_frame(std::size_t size) {
  const ByteView frame = unsorted().first(size);
  const bool is_rightly_stated = stated_size(frame) == size;
  // Among stray bytes, and with neither an id nor a length to go by, chance could look like a reply.
  const bool is_anchored = has_ids_ || is_rightly_stated || !follows_stray_;
  const bool is_sure = is_anchored && (!carries_data(frame) || has_own_data(frame));
  if (is_rightly_stated && carries_data(frame)) rightly_stated_.set(size);
  return take(is_sure ? Found::Kind::frame : Found::Kind::unsure, size);
}

// No checksum shows that a reply has stopped short, and was filled up with what came next.
bool ReplyFinder::has_own_data(ByteView frame) const {
  const std::size_t stated = stated_size(frame);
  const bool paused_in_data = first_piece_ >= kBeforeData && first_piece_ < frame.size();
  if (paused_in_data && (first_piece_ == stated || begins_with(heartbeat_, frame.subspan(first_piece_)))) return false;
  if (stated < frame.size()) return !rightly_stated_[frame.size()];
  // With room for the data once more, its registers may be twice as wide as their count says.
  const std::size_t twice = frame.size() + std::max<std::size_t>(frame.size() - std::min(frame.size(), kBeforeData), 2);
  return stated < twice || stated > unsorted().size();
}

}  // namespace rtugate
