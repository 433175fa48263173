#pragma once

#include <string>
#include <thread>
#include <vector>

#include "base/wait.h"

namespace rtugate {

/// Pseudo-terminals joined like the devices on one RS-485 wire: each hears all the others.
class Bus {
 public:
  explicit Bus(std::size_t ends);
  ~Bus();

  const std::string& end(std::size_t index) const { return paths_.at(index); }

 private:
  void relay();

  std::vector<Descriptor> near_, far_;
  std::vector<std::string> paths_;
  Wakeup wakeup_;
  std::thread thread_;
};

}  // namespace rtugate
