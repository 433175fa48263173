#include "drivers/modbus/modbus_driver.h"

#include "modbus/ascii.h"
#include "modbus/lengths.h"
#include "modbus/rtu.h"
#include "modbus/scan_greeting.h"
#include "modbus/tcp.h"
#include "modbus/tcp_reply.h"

namespace rtugate {
namespace {

constexpr std::uint16_t kForceListenOnly = 0x0004;

std::size_t likely_reply_size(ByteView request) {
  // An adapter may hand over nothing of a long reply until it has a whole USB packet.
  constexpr std::size_t kPacket = 64;
  const bool is_short = request[0] == function::read_exception_status || request[0] == function::diagnostics ||
                        request[0] == function::event_counter;
  return expected_reply_size(request).value_or(is_short ? request.size() + 4 : kPacket - kRtuOverhead);
}

Bytes regular_reply_start(const Dialect& dialect, ByteView request) {
  if (!dialect.strict || dialect.aliases.any()) return {};
  const Address address = dialect.address;
  if (parse_read(request)) return {number(address), request[0], low_byte(expected_reply_size(request).value() - 2)};
  if (parse_write(request)) return {number(address), request[0], request[1], request[2]};
  return {};
}

// The exceptions of one function are all alike. A read can be asked again if it gets one; a write cannot.
std::string shape_of(const Dialect& dialect, ByteView request) {
  const std::size_t size = dialect.strict && parse_read(request) ? expected_reply_size(request).value() : 0;
  return {static_cast<char>(request[0]), static_cast<char>(size)};
}

// Any reply of function 08 will do, so it is taken leniently.
Exchange loopback(Exchange (*make)(const Dialect&, ByteView), Dialect dialect) {
  dialect.strict = false;
  Exchange exchange = make(dialect, loopback_pdu("RG"));
  exchange.on_reply = nullptr;
  return exchange;
}

Exchange ascii_exchange(const Dialect& dialect, ByteView request) {
  Exchange exchange = rtu_exchange(dialect, request);
  exchange.frame = ascii_frame(dialect.address, request);
  if (!exchange.reply_start.empty()) exchange.reply_start = bytes_of(":" + to_hex(exchange.reply_start, ""));
  exchange.reply_size = 2 * exchange.reply_size + 1;
  exchange.recognise = [dialect, asked = copy_of(request)](const Candidate& candidate) {
    return match_ascii_reply(candidate, dialect, asked);
  };
  exchange.on_reply = [](ByteView frame) { return parse_ascii_frame(frame).value().pdu; };
  return exchange;
}

// The line gives each try its transaction id.
Exchange tcp_exchange(const Dialect& dialect, ByteView request) {
  Exchange exchange{
      .recognise = [dialect, asked = copy_of(request)](
                       const Candidate& candidate) { return match_tcp_reply(candidate.bytes, dialect, asked); },
      .on_reply = [](ByteView frame) { return copy_of(tcp_pdu(frame)); },
      .reply_size = likely_reply_size(request) + kTcpHeader,
      .changes_state = changes_state(request),
      .shape = shape_of(dialect, request),
  };
  append_adu(exchange.frame, TcpFraming::modbus_tcp, {0, Unit{number(dialect.address)}, copy_of(request)});
  return exchange;
}

template <Exchange (*kExchange)(const Dialect&, ByteView)>
class PassThrough : public Driver {
 public:
  explicit PassThrough(const Device& device) : dialect_(dialect_of(device)) {}

  Plan plan(ByteView request) override {
    const auto fault = check_request(request);
    if (fault && (dialect_.strict || fault == Exception::illegal_function)) return refuse(request, *fault);
    Plan plan;
    plan.exchanges.push_back(kExchange(dialect_, request));
    // A device that obeys this says nothing, so it is acknowledged as a broadcast is, unless it is refused.
    if (!fault && request[0] == function::diagnostics && word_at(request, 1) == kForceListenOnly) {
      plan.exchanges[0].expect = Exchange::Expect::maybe_reply;
      plan.answer = answer_at_once(copy_of(request)).answer;
    }
    return plan;
  }

  bool replies_name_sender() const override { return dialect_.aliases.none(); }
  std::optional<Exchange> marker() override { return loopback(kExchange, dialect_); }

 private:
  Dialect dialect_;
};

}  // namespace

Dialect dialect_of(const Device& device) {
  Dialect dialect{.address = device.address, .strict = device.timing.strict, .crc_order = device.timing.crc_order};
  // A neighbour's late reply must not pass for this device's.
  if (device.timing.reply_address == ReplyAddress::any) dialect.aliases = ~device.neighbours;
  return dialect;
}

Exchange rtu_exchange(const Dialect& dialect, ByteView request) {
  return {
      .frame = in_crc_order(rtu_frame(dialect.address, request), dialect.crc_order),
      .recognise = [dialect, asked = copy_of(request)](
                       const Candidate& candidate) { return match_rtu_reply(candidate, dialect, asked); },
      .on_reply = [](ByteView frame) { return copy_of(rtu_pdu(frame)); },
      .reply_size = likely_reply_size(request) + kRtuOverhead,
      .changes_state = changes_state(request),
      .reply_may_repeat = request[0] > function::read_input && request[0] != function::write_coils &&
                          request[0] != function::write_registers,
      .reply_start = regular_reply_start(dialect, request),
      .shape = shape_of(dialect, request),
  };
}

Exchange rtu_marker(const Dialect& dialect) { return loopback(rtu_exchange, dialect); }

std::optional<Exchange> overheard_exchange(const Device& device, ByteView frame) {
  const Dialect dialect = dialect_of(device);
  if (device.protocol == "modbus-ascii") {
    const auto content = parse_ascii_frame(frame);
    if (content && content->address == device.address) return ascii_exchange(dialect, content->pdu);
  } else if (frame[0] == number(device.address) && find_protocol(device.protocol)->has_rtu_frames() &&
             is_rtu_frame(frame, dialect.crc_order)) {
    return rtu_exchange(dialect, rtu_pdu(frame));
  }
  return std::nullopt;
}

Plan broadcast_plan(std::string_view protocol, ByteView request, Duration delay, CrcOrder crc_order) {
  if (const auto fault = check_request(request)) return refuse(request, *fault);
  const auto acknowledgement = write_answer(request);
  if (!acknowledgement) return refuse(request, Exception::no_path);
  Plan plan = answer_at_once(*acknowledgement);
  plan.exchanges.push_back({
      .frame = protocol == "modbus-ascii" ? ascii_frame(Address{0}, request)
                                          : in_crc_order(rtu_frame(Address{0}, request), crc_order),
      .expect = Exchange::Expect::nothing,
      .reply_size = 0,
      .changes_state = true,
      .pause_after = delay,
  });
  return plan;
}

Protocol modbus_rtu_protocol() {
  return {.name = "modbus-rtu",
          .family = "rtu",
          .is_binary = true,
          .is_modbus = true,
          .make = make<PassThrough<rtu_exchange>>};
}

Protocol modbus_tcp_protocol() {
  return {.name = "modbus-tcp",
          .family = "tcp",
          .is_binary = true,
          .is_modbus = true,
          .timing = {.frame_gap = Span{}},
          .make = make<PassThrough<tcp_exchange>>};
}

Protocol modbus_ascii_protocol() {
  return {.name = "modbus-ascii",
          .family = "ascii",
          .is_modbus = true,
          .timing = {.byte_timeout = Span{1s}},
          .make = make<PassThrough<ascii_exchange>>};
}

}  // namespace rtugate
