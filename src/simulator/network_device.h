#pragma once

#include <atomic>
#include <functional>
#include <optional>
#include <string>
#include <thread>

#include "base/wait.h"
#include "simulator/modbus_device.h"

namespace rtugate::simulator {

/// A device on loopback that takes one connection at a time, as many inverters and serial servers do.
class NetworkDevice {
 public:
  /// Takes the bytes that have come, and returns those to send. Nothing hangs up. It is also called with no bytes
  /// for each new connection.
  using Serve = std::function<std::optional<Bytes>(ByteView)>;

  /// Port 0 takes a free one. It hangs up on a peer that sends nothing for `patience`. Throws if it cannot listen.
  explicit NetworkDevice(Serve serve, int port = 0, Duration patience = 24h);
  ~NetworkDevice();

  /// `ADDRESS:PORT`
  const std::string& host() const { return host_; }
  int connections() const { return connections_; }
  bool is_connected() const { return is_connected_; }

 private:
  void run();
  /// False once the device is being destroyed, or the deadline has come.
  bool await(int descriptor, short events, Time deadline = kNever) const;
  bool answer(int peer, ByteView bytes);

  Serve serve_;
  Duration patience_;
  Descriptor listener_;
  std::string host_;
  std::atomic<int> connections_ = 0;
  std::atomic<bool> is_connected_ = false;
  Wakeup wakeup_;
  std::thread thread_;
};

/// Answers for every unit in Modbus TCP. An empty answer is not sent.
NetworkDevice::Serve over_modbus_tcp(PduServer server);

}  // namespace rtugate::simulator
