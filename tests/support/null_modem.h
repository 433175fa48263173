#pragma once

#include <array>
#include <string>
#include <thread>

#include "base/wait.h"

namespace rtugate {

/// Two pseudo-terminals joined back to back, for two programs that each want to open a port.
class NullModem {
 public:
  NullModem();
  ~NullModem();

  const std::string& end(std::size_t index) const { return paths_.at(index); }

 private:
  void relay();

  std::array<Descriptor, 2> masters_, slaves_;
  std::array<std::string, 2> paths_;
  Wakeup wakeup_;
  std::thread thread_;
};

}  // namespace rtugate
