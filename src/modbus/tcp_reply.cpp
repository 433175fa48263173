#include "modbus/tcp_reply.h"

#include <algorithm>

#include "modbus/lengths.h"

namespace rtugate {
namespace {

bool has_head(ByteView bytes) { return bytes.size() > kTcpHeader && may_begin_tcp_frame(bytes); }

std::optional<std::size_t> stated_pdu_size(ByteView bytes) {
  const std::size_t size = stated_size(bytes);
  return size > kTcpHeader && size <= kTcpHeader + kLongestPdu ? std::optional{size - kTcpHeader} : std::nullopt;
}

}  // namespace

bool may_begin_tcp_frame(ByteView bytes) {
  return (bytes.size() < 3 || bytes[2] == 0) && (bytes.size() < 4 || bytes[3] == 0);
}

Match match_tcp_reply(ByteView bytes, const Dialect& dialect, ByteView request) {
  if (!has_head(bytes)) return {};
  const ByteView pdu = tcp_pdu(bytes);
  if (!dialect.may_reply_from(bytes[kTcpHeader - 1]) || (pdu[0] & ~kExceptionFlag) != request[0]) return {};
  std::optional<std::size_t> size = is_exception(pdu) ? std::optional<std::size_t>{2} : std::nullopt;
  if (!size && dialect.strict) size = expected_reply_size(request);
  if (const Length own = reply_length(pdu, request); size && own.kind == Length::Kind::known && own.bytes != *size)
    return {};
  const bool is_loopback = request[0] == function::diagnostics && request.size() >= 3 && word_at(request, 1) == 0;
  if (!size && is_loopback && begins_with(pdu, request)) size = request.size();
  if (!size) size = stated_pdu_size(bytes);
  if (!size) return {};
  if (pdu.size() < *size) return {Match::Kind::partial, kTcpHeader + *size};
  return reply_fits(request, pdu.first(*size), dialect.strict) ? Match{Match::Kind::reply, kTcpHeader + *size}
                                                               : Match{};
}

Match match_any_tcp(ByteView bytes) {
  const auto size = has_head(bytes) ? stated_pdu_size(bytes) : std::nullopt;
  if (!size) return {};
  const ByteView pdu = tcp_pdu(bytes);
  const Length own = reply_length(pdu.first(std::min(pdu.size(), *size)), {});
  const bool is_whole = pdu.size() >= *size;
  const bool agrees =
      own.kind == Length::Kind::known ? own.bytes == *size : own.kind == Length::Kind::need_more && !is_whole;
  if (!agrees) return {};
  return {is_whole ? Match::Kind::foreign : Match::Kind::partial_other, kTcpHeader + *size, bytes[kTcpHeader - 1]};
}

std::optional<Exception> exception_in_tcp_frame(ByteView frame) {
  const ByteView pdu = tcp_pdu(frame);
  return pdu.size() == 2 && is_exception(pdu) ? std::optional{exception_in(pdu)} : std::nullopt;
}

}  // namespace rtugate
