#pragma once

#include "harness/client.h"

namespace rtugate::bench {

/// A plain Modbus TCP server in a process of its own, whose registers 0 to 9 are those of unit 33.
class LibmodbusServer {
 public:
  LibmodbusServer();
  LibmodbusServer(const LibmodbusServer&) = delete;
  LibmodbusServer& operator=(const LibmodbusServer&) = delete;
  ~LibmodbusServer();

  int port() const { return port_; }

 private:
  int port_ = free_port();
  pid_t process_;
};

}  // namespace rtugate::bench
