#include "transport/tty/warnings.h"

#include <fmt/core.h>

#include <algorithm>

#include "transport/tty/parity.h"

namespace rtugate {
namespace {

bool lacks_checksum(const Device& device) {
  if (device.protocol == "shimaden") return device.options.at("bcc") == "4";
  return device.profile && device.profile->has_unchecked_replies();
}

std::string unprotected_text(const Strings& labels, const CharacterFormat& format, const Port& port) {
  std::string reason = fmt::format("{} does not report bad parity", port.setup().path);
  std::string cure =
      "Set the instrument and \"format\" to 7E1, which the gateway checks itself, or use an FTDI adapter";
  if (format.parity == Parity::none) {
    reason = to_string(format) + " has no parity";
    cure = fmt::format("Set the instrument and \"format\" to {}, or turn on a checksum if it has one",
                       port.uart().reports_parity ? "7E1 or 8E1" : "7E1");
  } else if (parity_fits_in_byte(format)) {
    cure = "Remove \"software_parity: false\"";
  }
  return fmt::format("A damaged digit from {} would pass for a good value: the replies have no checksum, and {}. {}.",
                     joined(labels, ", "), reason, cure);
}

}  // namespace

std::vector<PortWarning> warnings_for(const Port& port, const LineSetup& line) {
  if (!port.takes_wire_time()) return {};
  std::vector<std::pair<CharacterFormat, Strings>> unprotected;
  for (const Device& device : line.devices) {
    const CharacterFormat& format = device.serial.format;
    if (port.checks_parity(format) || !lacks_checksum(device)) continue;
    const auto group =
        std::find_if(unprotected.begin(), unprotected.end(), [&](const auto& each) { return each.first == format; });
    (group == unprotected.end() ? unprotected.emplace_back(format, Strings{}) : *group)
        .second.push_back(device.label());
  }
  std::vector<PortWarning> warnings;
  warnings.reserve(unprotected.size() + 1);
  for (const auto& [format, labels] : unprotected)
    warnings.push_back({"unprotected", unprotected_text(labels, format, port)});
  const Direction direction = port.setup().direction;
  if ((direction == Direction::rts || direction == Direction::gpio) && !port.uart().reports_end) {
    warnings.push_back(
        {"slow-direction", fmt::format("{} cannot tell when a frame has left, so the RS-485 driver stays on a little "
                                       "longer and can cut a quick reply. Use an adapter that switches by itself.",
                                       port.setup().path)});
  }
  return warnings;
}

PortWarning shared_port_warning(const std::string& path) {
  return {"shared-port", fmt::format("Another program opened {0} or changed its settings. Stop that program; "
                                     "\"sudo fuser -v {0}\" shows it while it has the port.",
                                     path)};
}

}  // namespace rtugate
