#pragma once

#include "base/text.h"
#include "harness/client.h"

namespace rtugate::bench {

/// The least that any gateway must do, in a process of its own, to show what the system calls alone cost. It has one
/// thread, checks nothing, has no timeout, and knows only reads of ten registers at 115200 baud. Each port has four
/// units. Without ports it answers at once, as unit 33.
class BareRelay {
 public:
  explicit BareRelay(const Strings& ports);
  /// Copies the bytes between its latest client and the Modbus TCP device on that port of loopback.
  explicit BareRelay(int device_port);
  BareRelay(const BareRelay&) = delete;
  BareRelay& operator=(const BareRelay&) = delete;
  ~BareRelay();

  int port() const { return port_; }
  pid_t pid() const { return process_; }

 private:
  int port_ = free_port();
  pid_t process_;
};

}  // namespace rtugate::bench
