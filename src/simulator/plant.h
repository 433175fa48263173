#pragma once

#include <list>
#include <optional>
#include <string>

#include "base/text.h"
#include "simulator/network_device.h"
#include "simulator/virtual_line.h"

namespace rtugate::simulator {

/// The virtual lines of `rtugate demo` and `rtugate simulate`.
class Plant {
 public:
  /// The ports appear as links in `folder`. A Modbus TCP device gets another port each time, so it does not suit a
  /// configuration that is kept.
  Plant(const std::string& folder, bool has_tcp_device);

  /// The part of a configuration that describes them.
  const std::string& configuration() const { return configuration_; }
  /// A table of the units, and of what is worth reading in each.
  std::string guide() const;
  Strings ports() const;

 private:
  std::list<VirtualLine> lines_;
  std::optional<NetworkDevice> inverter_;
  std::string configuration_;
};

}  // namespace rtugate::simulator
