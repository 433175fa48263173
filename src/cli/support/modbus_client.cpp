#include "cli/support/modbus_client.h"

#include <fmt/core.h>
#include <modbus.h>
#include <poll.h>
#include <sys/socket.h>

#include <array>
#include <cerrno>

#include "base/text.h"
#include "modbus/scan_greeting.h"
#include "modbus/tcp.h"

namespace rtugate {

Result<ModbusClient> ModbusClient::connect(const Endpoint& gateway, Duration timeout) {
  ModbusClient client;
  modbus_t* context = modbus_new_tcp_pi(to_string(gateway.address).c_str(), std::to_string(gateway.port).c_str());
  if (context == nullptr) return Failure{error_text(errno)};
  client.context_.reset(context, [](modbus_t* closing) {
    modbus_close(closing);
    modbus_free(closing);
  });
  modbus_set_response_timeout(context, static_cast<std::uint32_t>(timeout / 1s),
                              static_cast<std::uint32_t>(timeout % 1s / 1us));
  if (modbus_connect(context) == 0) return client;
  return Failure{fmt::format("cannot reach the gateway at {}: {}; is it running? See \"systemctl status rtugate\"",
                             to_string(gateway), error_text(errno))};
}

// libmodbus cannot tell where a reply of function 08 ends, so this uses its socket directly.
bool ModbusClient::greet_as_scan() {
  constexpr Duration kGreetingPatience = 3s;
  pollfd socket{.fd = modbus_get_socket(context_.get()), .events = POLLIN};
  Bytes greeting;
  append_adu(greeting, TcpFraming::modbus_tcp, {0, kGreetingUnit, scan_greeting()});
  if (::send(socket.fd, greeting.data(), greeting.size(), MSG_NOSIGNAL) != std::ssize(greeting)) return false;
  TcpFramer framer{TcpFraming::modbus_tcp};
  for (const Time end = Clock::now() + kGreetingPatience; !framer.broken();) {
    const auto left = static_cast<int>((end - Clock::now()) / 1ms);
    if (left <= 0 || ::poll(&socket, 1, left) <= 0) break;
    std::array<std::uint8_t, MODBUS_TCP_MAX_ADU_LENGTH> bytes{};
    const ssize_t count = ::recv(socket.fd, bytes.data(), bytes.size(), 0);
    if (count <= 0) break;
    framer.feed(ByteView{bytes}.first(static_cast<std::size_t>(count)));
    if (const auto answer = framer.next()) return answer->pdu == scan_welcome();
  }
  return false;
}

Result<Words> ModbusClient::read(Unit unit, const Range& range) {
  modbus_t* context = context_.get();
  if (modbus_set_slave(context, number(unit)) < 0) return last_failure();
  Words words(static_cast<std::size_t>(range.count));
  if (!holds_bits(range.table)) {
    const auto call = range.table == Table::holding ? modbus_read_registers : modbus_read_input_registers;
    if (call(context, range.first, range.count, words.data()) < 0) return last_failure();
    return words;
  }
  Bytes bits(words.size());
  const auto call = range.table == Table::coil ? modbus_read_bits : modbus_read_input_bits;
  if (call(context, range.first, range.count, bits.data()) < 0) return last_failure();
  return Words(bits.begin(), bits.end());
}

std::optional<Failure> ModbusClient::write(Unit unit, const Write& write) {
  modbus_t* context = context_.get();
  const auto [table, first, count] = write.range;
  if (modbus_set_slave(context, number(unit)) < 0) return last_failure();
  int result = 0;
  if (table == Table::holding) {
    result = count == 1 ? modbus_write_register(context, first, write.values[0])
                        : modbus_write_registers(context, first, count, write.values.data());
  } else {
    const Bytes bits(write.values.begin(), write.values.end());
    result =
        count == 1 ? modbus_write_bit(context, first, bits[0]) : modbus_write_bits(context, first, count, bits.data());
  }
  return result < 0 ? std::optional{last_failure()} : std::nullopt;
}

Failure ModbusClient::last_failure() {
  const int error = errno;
  const int code = error - MODBUS_ENOBASE;
  exception_ = code > 0 && code < MODBUS_EXCEPTION_MAX ? std::optional{static_cast<Exception>(code)} : std::nullopt;
  if (exception_) return {fmt::format("exception {:02X}: {}", code, exception_text(*exception_))};
  if (error == EINVAL) return {"libmodbus cannot ask for units 248 to 254; give the device another \"unit\" as well"};
  if (error == ECONNRESET) {
    return {fmt::format("no answer from the gateway: {}; its log says why (this command cannot use a TLS port)",
                        modbus_strerror(error))};
  }
  return {fmt::format("no answer from the gateway: {}", modbus_strerror(error))};
}

}  // namespace rtugate
