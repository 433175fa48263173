#include "simulator/modbus_device.h"

#include "modbus/ascii.h"
#include "modbus/rtu.h"

namespace rtugate::simulator {

Responder over_rtu(Address address, PduServer server) {
  return [address, server = std::move(server)](ByteView frame, Time now) -> Reaction {
    if ((frame[0] != number(address) && frame[0] != 0) || !is_rtu_frame(frame)) return std::nullopt;
    const Pdu answer = server(rtu_pdu(frame), now);
    return frame[0] == 0 || answer.empty() ? Bytes{} : rtu_frame(address, answer);
  };
}

Responder over_ascii(Address address, PduServer server) {
  return [address, server = std::move(server)](ByteView frame, Time now) -> Reaction {
    const auto content = parse_ascii_frame(frame);
    if (!content || (content->address != address && content->address != Address{0})) return std::nullopt;
    const Pdu answer = server(content->pdu, now);
    return content->address == Address{0} ? Bytes{} : ascii_frame(address, answer);
  };
}

PduServer serve(Registers registers) {
  return [registers = std::move(registers)](ByteView request, Time now) {
    if (const auto fault = check_request(request)) return exception_for(request, *fault);
    if (const auto range = parse_read(request)) {
      Words values;
      for (int address = range->first; address < range->end(); ++address) {
        const auto value = registers.read(range->table, address, now);
        if (!value) return exception_for(request, Exception::illegal_address);
        values.push_back(*value);
      }
      return read_answer(range->table, values);
    }
    const auto write = parse_write(request);
    if (!write) return exception_for(request, Exception::illegal_function);
    int address = write->range.first;
    for (const std::uint16_t value : write->values) {
      if (const auto fault = registers.write(write->range.table, address++, value))
        return exception_for(request, *fault);
    }
    return write_answer(request).value();
  };
}

Registers plain_registers(int base) {
  constexpr int kSize = 1000;
  const auto written = std::make_shared<std::map<std::pair<Table, int>, std::uint16_t>>();
  return {[written, base](Table table, int address, Time now) -> std::optional<std::uint16_t> {
            if (address >= kSize) return std::nullopt;
            if (const auto kept = written->find({table, address}); kept != written->end()) return kept->second;
            if (holds_bits(table)) return table == Table::discrete && address % 2 == 1;
            const bool swings = table == Table::input && address == 0;
            return static_cast<std::uint16_t>(swings ? static_cast<int>(wave(now, base, 25, 20s)) : base + address);
          },
          [written](Table table, int address, std::uint16_t value) -> std::optional<Exception> {
            if (address >= kSize) return Exception::illegal_address;
            (*written)[{table, address}] = value;
            return std::nullopt;
          }};
}

}  // namespace rtugate::simulator
