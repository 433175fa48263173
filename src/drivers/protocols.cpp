#include "drivers/protocols.h"

#include <fmt/core.h>

#include <algorithm>

#include "drivers/conotec/conotec_driver.h"
#include "drivers/limited_driver.h"
#include "drivers/modbus/modbus_driver.h"
#include "drivers/shimaden/shimaden_driver.h"
#include "drivers/taie/taie_driver.h"
#include "drivers/text/text_driver.h"

namespace rtugate {
namespace {

int most_in_one_request(const Device& device, Table table, int protocols_registers) {
  const bool bits = holds_bits(table);
  int stated = bits ? device.max_bits : device.max_registers;
  if (stated == 0 && device.profile) stated = bits ? device.profile->max_bits : device.profile->max_registers;
  int most = read_limit(table);
  for (const int limit : {stated, bits ? 0 : protocols_registers}) {
    if (limit > 0) most = std::min(most, limit);
  }
  return most;
}

}  // namespace

const std::vector<Protocol>& protocols() {
  static const std::vector<Protocol> all = {
      modbus_rtu_protocol(),    modbus_ascii_protocol(), taie_protocol(),       shimaden_protocol(),
      conotec_float_protocol(), text_protocol(),         modbus_tcp_protocol(),
  };
  return all;
}

Strings protocol_names() {
  Strings names;
  for (const Protocol& protocol : protocols()) names.push_back(protocol.name);
  return names;
}

const Protocol* find_protocol(std::string_view name) {
  for (const Protocol& protocol : protocols()) {
    if (protocol.name == name) return &protocol;
  }
  return nullptr;
}

std::unique_ptr<Driver> make_driver(const Device& device) {
  const Protocol& protocol = *find_protocol(device.protocol);
  auto driver = protocol.make(device);
  const bool has_limits =
      protocol.name != "text" && (device.profile || protocol.max_read > 0 || device.max_registers > 0 ||
                                  device.max_bits > 0 || !driver->replies_name_sender());
  return has_limits ? with_limits(std::move(driver), device) : std::move(driver);
}

int most_in_one_read(const Device& device, Table table) {
  return most_in_one_request(device, table, find_protocol(device.protocol)->max_read);
}

int most_in_one_write(const Device& device, Table table) {
  return most_in_one_request(device, table, find_protocol(device.protocol)->max_write);
}

bool broadcasts_in_modbus(const std::vector<Device>& devices) {
  return devices.empty() || std::any_of(devices.begin(), devices.end(), [](const Device& device) {
           return find_protocol(device.protocol)->has_modbus_frames();
         });
}

bool broadcasts_in_text(const std::vector<Device>& devices, const SerialSettings& serial) {
  return !devices.empty() && std::all_of(devices.begin(), devices.end(), [&](const Device& device) {
    return device.protocol == "text" && device.profile->broadcast_address && device.serial == serial &&
           device.profile->fingerprint == devices.front().profile->fingerprint;
  });
}

std::string station_key(const Device& device) {
  const std::string& family = find_protocol(device.protocol)->family;
  return fmt::format("{} {} {} {}", family, family == "text" ? device.profile->name : "", number(device.address),
                     device.serial.baud);
}

}  // namespace rtugate
