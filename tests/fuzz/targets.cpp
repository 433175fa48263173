#include "fuzz/targets.h"

#include <stdexcept>

#include "config/config.h"
#include "config/device_reader.h"
#include "config/profile_examples.h"
#include "line/line.h"
#include "modbus/ascii.h"
#include "modbus/checksum.h"
#include "modbus/rtu.h"
#include "profile/reading/profile_library.h"

namespace rtugate {
namespace {

void demand(bool holds, const char* rule) {
  if (!holds) throw std::logic_error(rule);
}

// Takes a length byte and that many more.
ByteView take_piece(ByteView& input) {
  if (input.empty()) return {};
  const ByteView piece = input.subspan(1, std::min<std::size_t>(input[0], input.size() - 1));
  input = input.subspan(1 + piece.size());
  return piece;
}

void fuzz_config(ByteView input) {
  std::string yaml{text_of(input)};
  replace_all(yaml, "/", "_/");  // Keeps "profile" from naming this machine's files.
  Problems problems;
  const auto config = parse_config({"fuzz.yaml", yaml}, problems);
  demand(config || problems.error_count() > 0, "a refusal has a reason");
  for (std::size_t n = 0; config && n < config->lines.size(); ++n) make_line(config->lines[n].setup);
}

void fuzz_profile(ByteView input) {
  Problems problems;
  check_profile({"fuzz.yaml", std::string{text_of(input)}}, problems);
}

void fuzz_tcp(ByteView input) {
  for (const TcpFraming framing : {TcpFraming::modbus_tcp, TcpFraming::rtu_over_tcp}) {
    TcpFramer framer{framing};
    for (ByteView rest = input; !rest.empty();) {
      framer.feed(take_piece(rest));
      while (const auto adu = framer.next()) {
        demand(!adu->pdu.empty() && adu->pdu.size() <= kLongestPdu, "a request has a lawful size");
        if (const auto write = parse_write(adu->pdu))
          demand(parse_write(write_request(*write))->values == write->values, "a write survives");
      }
      if (rest.size() % 2 == 0) framer.end_by_pause();
    }
  }
}

// A template, a NUL, and bytes that serve as a frame and as a value.
void fuzz_template(ByteView input) {
  const std::size_t end = std::min(text_of(input).find('\0'), input.size());
  const auto shape = parse_template(text_of(input.first(end)));
  if (!shape) return;
  const ByteView bytes = input.subspan(std::min(end + 1, input.size()));
  const TemplateMatch match = match_template(*shape, bytes);
  demand(match.kind != TemplateMatch::Kind::whole || (match.length > 0 && match.length <= bytes.size()),
         "a match lies within the bytes");
  if (match.kind != TemplateMatch::Kind::whole) describe_departure(*shape, bytes, match);
  if (const auto number = Number::parse(text_of(bytes))) encode_number({PointType::uint64}, number->times(10));
  render(*shape, Address{7}, {.text = std::string{text_of(bytes)}});
  render(*shape, Address{200}, {.number = parse_number(text_of(bytes))});
}

// A profile, a NUL, and what its instrument sends. Every point is read, and written if it can be.
void fuzz_instrument(ByteView input) {
  const std::size_t end = std::min(text_of(input).find('\0'), input.size());
  const auto profile = default_profile({"fuzz.yaml", std::string{text_of(input.first(end))}});
  if (!profile || profile->protocol != "text") return;
  LineSetup setup;
  setup.timing = resolve({.max_age = Span{10s}}, setup.serial);
  setup.devices.push_back({.address = Address{1}, .protocol = "text", .timing = setup.timing, .profile = profile});
  if (!fits_frames(setup.devices[0])) return;
  const auto line = make_line(setup);
  Time now;
  line->port_opened(now, false);
  input = input.subspan(std::min(end + 1, input.size()));
  for (std::size_t n = 0; !input.empty() && !profile->points.empty(); ++n) {
    const Range range = profile->points[n / 2 % profile->points.size()].range();
    const bool writes = n % 2 == 1 && is_writable(range.table);
    if (!line->has_work())
      line->submit({.pdu = writes ? write_request({range, Words(static_cast<std::size_t>(range.count), 1)})
                                  : read_request(range)},
                   now);
    now += input[0] % 2 == 0 ? 10ms : 200ms;
    if (line->advance(now)) line->sent(now);
    line->hear(take_piece(input), now);
    line->take_answers();
  }
}

const std::vector<LineSetup>& every_kind_of_line() {
  static const std::vector<LineSetup> lines = [] {
    Strings kinds = {"protocol: modbus-rtu",
                     "protocol: modbus-rtu, strict: false",
                     "protocol: modbus-ascii",
                     "protocol: conotec-float",
                     "protocol: shimaden",
                     "protocol: taie",
                     "protocol: shimaden, options: {framing: at, bcc: 4}",
                     "profile: f331-stream1",
                     "profile: f331-stream2",
                     "profile: f331-uni"};
    for (const std::string& name : builtin_profile_names()) kinds.push_back("profile: " + name);
    std::vector<LineSetup> setups;
    for (const std::string& kind : kinds) {
      Problems problems;
      const Source source{"fuzz.yaml", "lines: [{port: /dev/none, baud: 9600, devices: [{unit: 1, " + kind + "}]}]"};
      setups.push_back(parse_config(source, problems).value().lines[0].setup);
    }
    return setups;
  }();
  return lines;
}

// A fuzzer would hardly ever hit on a checksum, so the mode can ask for a right one.
Bytes sealed(ByteView bytes, int mode) {
  if (bytes.empty() || bytes.size() > kLongestPdu || mode == 0) return copy_of(bytes);
  if (mode < 3) return (mode == 1 ? rtu_frame : ascii_frame)(Address{1}, bytes);
  Bytes frame = copy_of(bytes);
  if (mode == 3) frame.push_back(sum8(bytes.subspan(1)));
  if (mode == 4) append(frame, bytes_of(to_hex(Bytes{sum8(bytes)}) + "\r"));
  if (mode == 5) frame.push_back(xor8(bytes.subspan(1)));
  return frame;
}

// The kind of line, the kind of checksum, a request, and what then comes down the wire.
void fuzz_replies(ByteView input) {
  if (input.size() < 4) return;
  const auto line = make_line(every_kind_of_line()[input[0] % every_kind_of_line().size()]);
  const int mode = input[1] % 6;
  input = input.subspan(2);
  const Pdu request = copy_of(take_piece(input));
  if (request.empty() || request.size() > kLongestPdu) return;
  Time now;
  const auto advance = [&] {
    if (line->advance(now)) line->sent(now);
  };
  line->port_opened(now, false);
  line->submit({.pdu = request}, now);
  while (!input.empty()) {
    now += input[0] % 2 == 0 ? 10ms : 100ms;
    advance();
    line->hear(sealed(take_piece(input), mode), now);
  }
  line->submit({.pdu = request}, now);
  for (int steps = 0; line->next_wake(now) != kNever; ++steps) {
    demand(steps < 10'000, "the line comes to rest");
    now = std::max(now, line->next_wake(now));
    advance();
  }
  const Answers answers = line->take_answers();
  demand(answers.size() == 2, "each request has one answer");
  const auto range = line->setup().devices[0].timing.strict ? parse_read(request) : std::nullopt;
  for (const Answer& answer : answers) {
    demand((answer.pdu.at(0) | kExceptionFlag) == (request[0] | kExceptionFlag) && answer.pdu.size() <= kLongestPdu,
           "an answer fits its request");
    demand(is_exception(answer.pdu) ? answer.pdu.size() == 2 : !range || parse_read_answer(*range, answer.pdu),
           "an answer has its size");
  }
}

// What a Modbus TCP device sends, in pieces, while reads wait for it.
void fuzz_overheard(ByteView input) {
  if (input.empty()) return;
  const bool is_ascii = input[0] % 2 == 1;
  const bool seals = input[0] % 4 >= 2;
  LineSetup setup{.protocol = is_ascii ? "modbus-ascii" : "modbus-rtu", .listen_only = true};
  setup.timing = resolve({.max_age = Span{10s}}, setup.serial);
  setup.devices.push_back({.address = Address{1}, .protocol = setup.protocol, .timing = setup.timing});
  const auto line = make_line(setup);
  Time now;
  line->port_opened(now, false);
  for (input = input.subspan(1); !input.empty();) {
    now += input[0] % 8 == 7 ? 700ms : 10ms;
    demand(!line->advance(now), "it never sends");
    const ByteView piece = take_piece(input);
    const auto frame = is_ascii ? ascii_frame : rtu_frame;
    line->hear(seals && piece.size() > 1 ? frame(Address{piece[0]}, piece.subspan(1)) : copy_of(piece), now);
  }
  const LineStatus status = line->status(now);
  for (const HeardRange& heard : status.overheard.value().ranges) {
    line->submit({.pdu = read_request(heard.range)}, now);
    const Pdu answer = line->take_answers().at(0).pdu;
    demand(is_exception(answer) || parse_read_answer(heard.range, answer), "an answer has its size");
  }
  demand(!line->advance(now + 1h) && line->next_wake(now + 1h) == kNever, "the line comes to rest");
}

}  // namespace

const std::map<std::string, FuzzTarget>& fuzz_targets() {
  static const std::map<std::string, FuzzTarget> targets = {
      {"config", fuzz_config},     {"import", fuzz_import},
      {"master", fuzz_master},     {"overheard", fuzz_overheard},
      {"profile", fuzz_profile},   {"replies", fuzz_replies},
      {"tcp", fuzz_tcp},           {"tcp-replies", fuzz_tcp_replies},
      {"template", fuzz_template}, {"instrument", fuzz_instrument}};
  return targets;
}

}  // namespace rtugate
