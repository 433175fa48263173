#include "drivers/protocols.h"

#include <fmt/core.h>

#include "drivers/conotec/conotec_driver.h"
#include "drivers/fitted_driver.h"
#include "drivers/modbus/modbus_driver.h"
#include "drivers/shimaden/shimaden_driver.h"
#include "drivers/taie/taie_driver.h"
#include "drivers/text/text_driver.h"

namespace rtugate {

const std::vector<Protocol>& protocols() {
  static const std::vector<Protocol> all = {
      modbus_rtu_protocol(), modbus_ascii_protocol(),  taie_protocol(),
      shimaden_protocol(),   conotec_float_protocol(), text_protocol(),
  };
  return all;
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
  const bool needs_fitting = protocol.name != "text" && (device.profile || protocol.max_read > 0);
  return needs_fitting ? fitted(std::move(driver), protocol, device) : std::move(driver);
}

int most_in_one_read(const Device& device, Table table) {
  int most = read_limit(table);
  for (const int limit :
       {find_protocol(device.protocol)->max_read, device.profile ? device.profile->max_registers : 0}) {
    if (limit > 0 && !holds_bits(table)) most = std::min(most, limit);
  }
  return most;
}

std::string instrument_key(const Device& device) {
  const std::string& family = find_protocol(device.protocol)->family;
  return fmt::format("{} {} {} {}", family, family == "text" ? device.profile->name : "", number(device.address),
                     device.serial.baud);
}

}  // namespace rtugate
