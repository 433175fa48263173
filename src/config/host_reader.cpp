#include "config/host_reader.h"

#include <fmt/core.h>

#include <algorithm>

#include "drivers/protocols.h"

namespace rtugate {
namespace {

bool is_host_name(std::string_view name) {
  const auto is_plain = [](char c) { return is_letter(c) || is_digit(c) || c == '-' || c == '.' || c == '_'; };
  return name.size() <= 253 && std::any_of(name.begin(), name.end(), is_letter) &&
         std::all_of(name.begin(), name.end(), is_plain);
}

// The port is 0 if none is written.
std::optional<HostSetup> parse_host(std::string_view text) {
  if (!parse_integer(text) && !text.starts_with(':')) {
    if (const auto endpoint = parse_endpoint(text, {})) return HostSetup{to_string(endpoint->address), endpoint->port};
  }
  const Strings halves = split(text, ':');
  const auto port = halves.size() == 2 ? parse_integer(halves[1]) : 0;
  if (halves.size() > 2 || !is_host_name(halves[0]) || !port || *port > UINT16_MAX || (halves.size() == 2 && *port < 1))
    return std::nullopt;
  return HostSetup{lower_case(halves[0]), static_cast<std::uint16_t>(*port)};
}

void check_host_is_free(const Value& value, const PortSetup& port, const Config& config) {
  for (const LineConfig& earlier : config.lines) {
    if (earlier.port.path == port.path)
      value.reject(
          fmt::format("line \"{}\" has that host already; list all its devices under one line", earlier.setup.name));
  }
  const auto address = parse_ip(port.host->name);
  for (const Listener& listener : config.server.listeners) {
    const IpAddress& own = listener.endpoint.address;
    if (address && listener.endpoint.port == port.host->port &&
        (own == *address || (own.is_unspecified() && address->is_loopback())))
      value.reject("this gateway listens there itself; name the device's address");
  }
}

void check_modbus_tcp(Section& keys, const LineSetup& setup) {
  for (const char* key : {"baud", "format"}) {
    if (keys[key])
      keys[key].warn(fmt::format(
          R"("{}" means nothing for Modbus TCP; for a serial server that passes raw bytes, add "protocol: modbus-rtu")",
          key));
  }
  if (setup.echo) keys["echo"].forbid("does not apply to Modbus TCP");
  if (setup.broadcast) keys["broadcast"].forbid("does not apply to Modbus TCP, where unit 0 is an ordinary device");
  keys["crc_order"].forbid("does not apply to Modbus TCP");
  const auto other = std::ranges::find_if_not(setup.devices, &Device::is_modbus_tcp);
  if (other == setup.devices.end()) return;
  keys["host"].error(fmt::format(
      R"({} speaks {}, which Modbus TCP cannot carry; if this is a serial server that passes raw bytes, add "protocol: modbus-rtu" to the line)",
      other->label(), other->protocol));
}

void check_raw(Section& keys, const LineConfig& line) {
  const LineSetup& setup = line.setup;
  keys["transaction_id"].forbid("applies only to Modbus TCP");
  if (!keys["baud"]) keys["host"].warn("9600 baud is assumed for the serial side; add \"baud\"");
  const auto written = keys["host"].is_map() || keys["host"].is_list() ? std::nullopt : keys["host"].text();
  const auto host = written ? parse_host(trimmed(*written)) : std::nullopt;
  if (host && host->port == 0)
    keys["host"].reject("a serial server has no usual port, so write it, as in \"" +
                        line.port.path.substr(0, line.port.path.rfind(':')) + ":4001\"");
  for (const Device& device : setup.devices) {
    if (device.is_modbus_tcp())
      return keys["host"].error(
          fmt::format("{} speaks modbus-tcp on a line of raw bytes; remove one \"protocol\"", device.label()));
    if (device.serial != setup.serial)
      return keys["host"].error(fmt::format(
          "{} has a \"baud\" or \"format\" of its own, but a serial server cannot be switched; set them on the line",
          device.label()));
    if (device.is_talker()) keys["close_when_idle"].forbid("would stop following the stream");
  }
}

}  // namespace

PortSetup read_host(Section& keys, const Config& config) {
  const Value value = keys["host"];
  const auto written = value.text();
  const auto parsed = written ? parse_host(trimmed(*written)) : std::nullopt;
  if (written && !parsed)
    value.reject(R"(write a name or an IP address and a port, as in "192.0.2.7:502" or "[2001:db8::7]:502")");
  HostSetup host = parsed.value_or(HostSetup{});
  if (host.port == 0) host.port = 502;
  const bool is_v6 = host.name.find(':') != std::string::npos;
  PortSetup port{.path = fmt::format("{}:{}", is_v6 ? "[" + host.name + "]" : host.name, host.port)};
  if (const Value tty = keys["port"]) {
    const auto number = parse_integer(tty.text().value_or(""));
    tty.error(number ? fmt::format(R"("port" names a serial port; write "host: {}:{}", and remove "port")",
                                   port.path.substr(0, port.path.rfind(':')), *number)
                     : R"(a line has either "port" or "host"; remove one)");
  }
  for (const char* key : {"direction", "direction_polarity", "direction_before", "direction_after", "gpio_chip",
                          "gpio_pin", "software_parity", "realtime_priority"})
    keys[key].forbid("applies only to a serial port of this machine");
  host.connect_delay = keys["connect_delay"].duration().value_or(0ms);
  if (host.connect_delay > 1min) keys["connect_delay"].reject("write at most 1min");
  const Value idle = keys["close_when_idle"];
  const std::string word = idle ? lower_case(trimmed(idle.text().value_or("off"))) : "off";
  if (word != "off" && word != "false" && word != "never") host.close_when_idle = idle.duration();
  if (host.close_when_idle == 0ms) idle.reject("write more than 0, or off");
  if (host.connect_delay >= config.routing.max_wait)
    keys["connect_delay"].warn(
        R"(requests wait at most "max_wait" for a connection, so some get 06; raise that under "server")");
  port.host = host;
  if (parsed) check_host_is_free(value, port, config);
  return port;
}

void settle_host_line(Section& keys, LineConfig& line) {
  LineSetup& setup = line.setup;
  // A line of text instruments has no protocol of its own to name.
  if (!keys["protocol"] && !setup.devices.empty() && std::ranges::none_of(setup.devices, &Device::is_modbus_tcp))
    setup.protocol = "modbus-rtu";
  if (setup.is_modbus_tcp()) return check_modbus_tcp(keys, setup);
  check_raw(keys, line);
}

}  // namespace rtugate
