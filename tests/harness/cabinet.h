#pragma once

#include <map>
#include <memory>
#include <mutex>

#include "harness/client.h"
#include "simulator/modbus_device.h"
#include "simulator/virtual_line.h"

namespace rtugate {

/// RTU devices at these addresses, whose holding register N holds 1000 × address + N.
simulator::Wiring plain_wiring(int baud, const std::vector<int>& addresses);

/// The built program in front of virtual lines.
class Cabinet {
 public:
  /// Makes the port `$DIR/name`, or replaces it.
  void plug(const std::string& name, simulator::Wiring wiring);
  void unplug(const std::string& name) { lines_.erase(name); }
  /// Every frame that a line has seen.
  std::vector<simulator::SeenFrame> frames(const std::string& name) const;

  /// `$DIR`, `$PORT` and `$PORT2` are filled in, and `server` is added if it is missing.
  void configure(const std::string& yaml) const;
  /// Returns once it listens, and throws if it does not.
  void start(const std::string& yaml, const Strings& environment = {});

  bool has_started() const { return program_ != nullptr; }
  Process& program() { return *program_; }
  Client client(const std::string& from = "127.0.0.1") const { return Client{port_, from}; }
  int port() const { return port_; }
  int second_port() const { return second_port_; }
  std::string path(const std::string& name) const { return folder_.path() + "/" + name; }
  std::string config_path() const { return path("rtugate.yaml"); }

 private:
  TemporaryFolder folder_;
  int port_ = free_port();
  int second_port_ = free_port();
  mutable std::mutex mutex_;
  std::map<std::string, std::vector<simulator::SeenFrame>> frames_;
  std::map<std::string, std::unique_ptr<simulator::VirtualLine>> lines_;
  std::unique_ptr<Process> program_;
};

}  // namespace rtugate
