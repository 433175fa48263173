#include "drivers/modbus/modbus_driver.h"

#include "modbus/ascii.h"
#include "modbus/lengths.h"
#include "modbus/rtu.h"

namespace rtugate {
namespace {

Bytes regular_reply_start(Address address, ByteView request) {
  if (parse_read(request)) return {number(address), request[0], low_byte(expected_reply_size(request).value() - 2)};
  if (parse_write(request)) return {number(address), request[0], request[1], request[2]};
  return {};
}

Exchange ascii_exchange(Address address, ByteView request, bool strict) {
  Exchange exchange = rtu_exchange(address, request, strict);
  exchange.frame = ascii_frame(address, request);
  if (!exchange.reply_start.empty()) exchange.reply_start = bytes_of(":" + to_hex(exchange.reply_start, ""));
  exchange.reply_size = 2 * exchange.reply_size + 1;
  exchange.recognise = [address, asked = copy_of(request), strict](const Candidate& candidate) {
    return match_ascii_reply(candidate, address, asked, strict);
  };
  exchange.on_reply = [](ByteView frame) { return parse_ascii_frame(frame).value().pdu; };
  return exchange;
}

template <Exchange (*kExchange)(Address, ByteView, bool)>
class PassThrough : public Driver {
 public:
  explicit PassThrough(const Device& device) : address_(device.address), strict_(device.timing.strict) {}

  Plan plan(ByteView request) override {
    const auto fault = check_request(request);
    if (fault && (strict_ || fault == Exception::illegal_function)) return refuse(request, *fault);
    Plan plan;
    plan.exchanges.push_back(kExchange(address_, request, strict_));
    return plan;
  }

 private:
  Address address_;
  bool strict_;
};

}  // namespace

Exchange rtu_exchange(Address address, ByteView request, bool strict) {
  return {
      .frame = rtu_frame(address, request),
      .recognise = [address, asked = copy_of(request),
                    strict](const Candidate& candidate) { return match_rtu_reply(candidate, address, asked, strict); },
      .on_reply = [](ByteView frame) { return copy_of(rtu_pdu(frame)); },
      .reply_size = expected_reply_size(request).value_or(32) + kRtuOverhead,
      .changes_state = changes_state(request),
      .reply_may_repeat = request[0] > function::read_input && request[0] != function::write_coils &&
                          request[0] != function::write_registers,
      .reply_start = strict ? regular_reply_start(address, request) : Bytes{},
  };
}

Plan broadcast_plan(std::string_view protocol, ByteView request, Duration delay) {
  if (const auto fault = check_request(request)) return refuse(request, *fault);
  const auto acknowledgement = write_answer(request);
  if (!acknowledgement) return refuse(request, Exception::no_path);
  Plan plan = answer_at_once(*acknowledgement);
  plan.exchanges.push_back({
      .frame = protocol == "modbus-ascii" ? ascii_frame(Address{0}, request) : rtu_frame(Address{0}, request),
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

Protocol modbus_ascii_protocol() {
  return {.name = "modbus-ascii",
          .family = "ascii",
          .is_modbus = true,
          .timing = {.byte_timeout = Span{1s}},
          .make = make<PassThrough<ascii_exchange>>};
}

}  // namespace rtugate
