#pragma once

#include <list>
#include <string>

#include "base/text.h"
#include "simulator/virtual_line.h"

namespace rtugate::simulator {

/// The virtual lines of `rtugate demo` and `rtugate simulate`.
class Plant {
 public:
  /// The ports appear as links in `folder`.
  explicit Plant(const std::string& folder);

  /// The part of a configuration that describes them.
  const std::string& configuration() const { return configuration_; }
  /// A table of the units, and of what is worth reading in each.
  static std::string guide();
  Strings ports() const;

 private:
  std::list<VirtualLine> lines_;
  std::string configuration_;
};

}  // namespace rtugate::simulator
