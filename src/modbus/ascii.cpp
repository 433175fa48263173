#include "modbus/ascii.h"

#include "modbus/checksum.h"
#include "modbus/lengths.h"

namespace rtugate {
namespace {

constexpr std::size_t kMostAsciiDigits = 2 * (kLongestPdu + 2);

}  // namespace

Bytes ascii_frame(Address address, ByteView pdu) {
  Bytes body{number(address)};
  append(body, pdu);
  body.push_back(negated_sum8(body));
  return bytes_of(":" + to_hex(body, "") + "\r\n");
}

std::optional<AsciiContent> parse_ascii_frame(ByteView frame) {
  const std::string_view text = text_of(frame);
  if (text.size() < 9 || text.size() % 2 == 0 || text[0] != ':' || !text.ends_with("\r\n")) return std::nullopt;
  const Bytes body = from_hex(text.substr(1, text.size() - 3)).value_or(Bytes{});
  if (body.empty() || sum8(body) != 0 || 2 * body.size() > kMostAsciiDigits) return std::nullopt;
  return AsciiContent{Address{body[0]}, {body.begin() + 1, body.end() - 1}};
}

Match match_ascii_reply(const Candidate& candidate, const Dialect& dialect, ByteView request) {
  const ByteView bytes = candidate.bytes;
  if (bytes[0] != ':') return {};
  std::size_t end = 1;
  while (end < bytes.size() && hex_digit(bytes[end]) >= 0) ++end;
  if (end > kMostAsciiDigits + 1 || (end < bytes.size() && bytes[end] != '\r')) return {};
  if (bytes.size() < end + 2) return {Match::Kind::partial};
  const auto content = parse_ascii_frame(bytes.first(end + 2));
  if (!content) return {};
  const bool is_own = content->address == dialect.address || (dialect.may_reply_from(number(content->address)) &&
                                                              !may_be_other_request(request, content->pdu));
  if (!is_own) return {Match::Kind::foreign, end + 2, number(content->address)};
  return {reply_fits(request, content->pdu, dialect.strict) ? Match::Kind::reply : Match::Kind::mismatch, end + 2};
}

}  // namespace rtugate
