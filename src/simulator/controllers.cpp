#include "simulator/controllers.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "base/text.h"
#include "modbus/checksum.h"
#include "simulator/modbus_device.h"

namespace rtugate::simulator {
namespace {

using Memory = std::map<int, int>;

int near(int set_value, Time now) { return static_cast<int>(wave(now, set_value, 12, 40s)); }

// What follows the sub-address, for a command that starts with R or W.
std::string shimaden_reply(Memory& memory, const std::string& command, Time now) {
  const auto field = [&](std::size_t at, std::size_t size) {
    return static_cast<int>(parse_integer("0x" + command.substr(at, size)).value_or(-1));
  };
  const bool is_write = command[0] == 'W';
  if (command.size() != (is_write ? 11U : 6U) || !is_digit(command[5])) return command.substr(0, 1) + "07";
  const int first = field(1, 4);
  if (!memory.contains(first)) return command.substr(0, 1) + "08";
  if (is_write) {
    const int value = static_cast<std::int16_t>(field(7, 4));
    if (first < 0x180) return "W08";
    if (memory[0x05B1] == 1 && memory[0x018C] == 0 && first != 0x018C) return "W0B";
    if (first == 0x0300 && (value < memory[0x030A] || value > memory[0x030B])) return "W09";
    memory[first] = value;
    return "W00";
  }
  memory[0x0100] = near(memory[0x0300], now);
  memory[0x0101] = memory[0x0300];
  std::string reply = "R00,";
  for (int each = first; each <= first + field(5, 1); ++each)
    reply += fmt::format("{:04X}", memory.contains(each) ? memory[each] & 0xFFFF : 0);
  return reply;
}

bool counts_tenths(Table table, int address) {
  return table == Table::holding ? address == 2 || address == 3 || address == 6 : address == 100;
}

Registers conotec_registers(const std::shared_ptr<Memory>& holding) {
  return {[holding](Table table, int address, Time now) -> std::optional<std::uint16_t> {
            const Bytes model = bytes_of("DSFOX-CL30          ");
            if (table == Table::holding && address < 20) return static_cast<std::uint16_t>((*holding)[address]);
            if (table == Table::discrete && address < 3) return address != 0;
            if (table != Table::input || (address > 11 && address != 100 && address != 101)) return std::nullopt;
            if (address < 12) return address < 10 ? word_at(model, 2 * static_cast<std::size_t>(address)) : 1;
            return static_cast<std::uint16_t>(address == 100 ? near((*holding)[2], now) : 0b0111100);
          },
          [holding](Table table, int address, std::uint16_t word) -> std::optional<Exception> {
            const int value = static_cast<std::int16_t>(word);
            if (table != Table::holding || address >= 20) return Exception::illegal_address;
            if (address == 2 && (value < -550 || value > 999)) return Exception::illegal_value;
            (*holding)[address] = value;
            return std::nullopt;
          }};
}

Pdu in_float_mode(const PduServer& in_integer_mode, ByteView request, Time now) {
  if (const auto range = parse_read(request)) {
    Pdu answer = in_integer_mode(request, now);
    const auto values = parse_read_answer(*range, answer);
    const bool is_identity = range->table == Table::input && range->end() <= 12;
    if (!values || holds_bits(range->table) || is_identity) return answer;
    answer = {request[0], low_byte(4 * range->count)};
    int address = range->first;
    for (const std::uint16_t word : *values) {
      const float value =
          static_cast<float>(static_cast<std::int16_t>(word)) / (counts_tenths(range->table, address++) ? 10.0F : 1.0F);
      append_word(answer, std::bit_cast<std::uint32_t>(value) >> 16U);
      append_word(answer, std::bit_cast<std::uint32_t>(value));
    }
    return answer;
  }
  const bool is_single = request[0] == function::write_register;
  if (!is_single && request[0] != function::write_registers) return exception_for(request, Exception::illegal_function);
  const std::size_t header = is_single ? 3 : 6;
  if (request.size() < header + 4 || request.size() != header + std::size_t{4} * (is_single ? 1U : word_at(request, 3)))
    return {};
  Write write{{Table::holding, word_at(request, 1), 0}, {}};
  for (std::size_t at = header; at < request.size(); at += 4, ++write.range.count) {
    const auto value = std::bit_cast<float>(std::uint32_t{word_at(request, at)} << 16U | word_at(request, at + 2));
    write.values.push_back(static_cast<std::uint16_t>(
        std::lround(value * (counts_tenths(Table::holding, write.range.end()) ? 10.0F : 1.0F))));
  }
  const Pdu answer = in_integer_mode(write_request(write, !is_single), now);
  return is_exception(answer) || !is_single ? answer : copy_of(request);
}

}  // namespace

Responder taie_controller(Address address) {
  return [address, memory = Memory{{0x00, 1800},
                                   {0x01, 1000},
                                   {0x39, 30},
                                   {0x3A, 240},
                                   {0x3B, 60},
                                   {0x4B, 1},
                                   {0x4D, 4000},
                                   {0x86, 104},
                                   {0x87, 420}}](ByteView frame, Time now) mutable -> Reaction {
    if (frame.size() != 7 || frame[1] != number(address) || sum8(frame.first(6)) != frame[6]) return std::nullopt;
    const int location = word_at(frame, 2);
    const int value = static_cast<std::int16_t>(word_at(frame, 4));
    const bool is_read_only =
        location == 7 || location == 8 || (location >= 0x60 && location <= 0x63) || location >= 0x78;
    if ((frame[0] == 'W' || frame[0] == 'M') && !is_read_only)
      memory[location] = location == 0 ? std::clamp(value, memory[0x4C], memory[0x4D]) : value;
    if (frame[0] != 'R' || location > 0x8A) return Bytes{};
    memory[0x8A] = near(memory[0], now);
    Bytes reply{0x07, 'M', frame[1], frame[2], frame[3]};
    append_word(reply, static_cast<std::uint16_t>(memory[location]));
    reply.push_back(sum8(ByteView{reply}.subspan(1)));
    return reply;
  };
}

Responder shimaden_controller(Address address) {
  Memory memory{{0x0102, 350}, {0x0113, 1}, {0x0300, 2500}, {0x0400, 30}, {0x0401, 120}, {0x0402, 30}, {0x0601, 30}};
  for (const int zero : {0x0100, 0x0101, 0x0104, 0x0105, 0x0120, 0x0182, 0x0184, 0x0185, 0x018C, 0x0190, 0x0191,
                         0x030A, 0x0581, 0x0582, 0x0583, 0x05A0, 0x05A1, 0x05A2, 0x05B0, 0x05B1, 0x0600}) {
    memory[zero] = 0;
  }
  memory[0x030B] = 8000;
  for (const int no_program : {0x0121, 0x0123, 0x0124, 0x0125, 0x0126}) memory[no_program] = 0x7FFE;
  return [head = fmt::format("\x02{:02X}1", number(address)), memory](ByteView frame, Time now) mutable -> Reaction {
    const auto sealed = [&](const std::string& body) {
      const std::string text = head + body + "\x03";
      return bytes_of(text + fmt::format("{:02X}\r", sum8(bytes_of(text))));
    };
    if (frame.size() < 9) return std::nullopt;
    const std::string command{text_of(frame).substr(4, frame.size() - 8)};
    if (!same_bytes(frame, sealed(command)) || (command[0] != 'R' && command[0] != 'W')) return std::nullopt;
    return sealed(shimaden_reply(memory, command, now));
  };
}

Responder conotec_controller(Address address) {
  const auto holding = std::make_shared<Memory>(Memory{{2, -115}, {3, 10}, {5, 30}, {7, number(address)}, {8, 3}});
  return over_rtu(address, [holding, integers = serve(conotec_registers(holding))](ByteView request, Time now) {
    return (*holding)[0] == 1 ? integers(request, now) : in_float_mode(integers, request, now);
  });
}

}  // namespace rtugate::simulator
